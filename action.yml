name: lcdsim
description: Run an lcdsim.toml suite, with annotations and a job summary that shows the LCD
inputs:
  suite:
    description: The suite to run
    default: lcdsim.toml
  shard:
    description: The share K/N of the cases to run on this machine
    default: 1/1
  artifact:
    description: The name under which the reports are kept; give each shard its own
    default: lcdsim
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      working-directory: ${{ github.action_path }}
      run: echo "sum=$(find Cargo.* src hdl tb -type f -exec sha256sum {} + | sort | sha256sum | cut -c1-32)" >>"$GITHUB_OUTPUT"
    - id: built
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/lcdsim
        key: lcdsim-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.sum }}
    - shell: bash
      working-directory: ${{ github.action_path }}
      run: scripts/setup.sh simulators
    - if: steps.built.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: cargo install --locked --path . --root "$RUNNER_TEMP/lcdsim"
    - shell: bash
      env:
        SUITE: ${{ inputs.suite }}
        SHARD: ${{ inputs.shard }}
      run: '"$RUNNER_TEMP/lcdsim/bin/lcdsim" test --shard "$SHARD" -- "$SUITE"'
    - if: always()
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: lcdsim-out

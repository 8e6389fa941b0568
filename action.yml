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
      run: |
        sum=$(find Cargo.* src hdl tb -type f -exec sha256sum {} + | sort | sha256sum | cut -c1-32)
        echo "key=lcdsim-${ImageOS:-$RUNNER_OS}-$RUNNER_ARCH-$sum" >>"$GITHUB_OUTPUT"
    - id: built
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/lcdsim
        key: ${{ steps.source.outputs.key }}
    - shell: bash
      working-directory: ${{ github.action_path }}
      run: scripts/setup.sh simulators
    - if: steps.built.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        scripts/setup.sh rust || { rustup update stable --no-self-update && export RUSTUP_TOOLCHAIN=stable; }
        cargo install --locked --path . --root "$RUNNER_TEMP/lcdsim"
    # Saved before the suite runs, because actions/cache alone saves nothing for a job that fails.
    - if: steps.built.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/lcdsim
        key: ${{ steps.source.outputs.key }}
    - shell: bash
      env:
        SUITE: ${{ inputs.suite }}
        SHARD: ${{ inputs.shard }}
      run: '"$RUNNER_TEMP/lcdsim/bin/lcdsim" test --shard "$SHARD" -- "$SUITE"'
    - if: always()
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.artifact }}
        path: lcdsim-out

# Runs lcdsim.toml on every push, spread over two machines.
# Set the CI variable LCDSIM_GIT to the URL of the lcdsim repository that your course uses.
lcdsim:
  image: rust:1-bookworm
  parallel: 2
  variables:
    CARGO_INSTALL_ROOT: $CI_PROJECT_DIR/.lcdsim
    LCDSIM_CACHE: $CI_PROJECT_DIR/.lcdsim/cache
  cache:
    key: lcdsim
    paths: [.lcdsim]
    when: always
  script:
    - apt-get update -qq
    - apt-get install -y -qq --no-install-recommends verilator iverilog ghdl
    - cargo install --locked --git "$LCDSIM_GIT" lcdsim
    - .lcdsim/bin/lcdsim test --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL"
  artifacts:
    when: always
    paths: [lcdsim-out]
    reports:
      junit: lcdsim-out/junit.xml

# Runs lcdsim.toml on every push.
# Set the repository variable LCDSIM_REPOSITORY to the owner/name of the lcdsim repository that your course uses.
name: LCD
on: [push, pull_request]
permissions:
  contents: read
jobs:
  lcdsim:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - uses: actions/checkout@v7
        with:
          repository: ${{ vars.LCDSIM_REPOSITORY }}
          path: .lcdsim
      - uses: ./.lcdsim

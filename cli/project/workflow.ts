export const WORKFLOW_FILE = '.github/workflows/millrace.yml';

/** The GitHub Actions workflow that `init` writes. */
export const WORKFLOW = `# Checks each pull request, and shows on the run's summary page how production's tables would differ.
# The plan needs three repository variables: MILLRACE_LAKE (the storage account's URL), and the
# AZURE_CLIENT_ID and AZURE_TENANT_ID of an identity whose only role is Storage Blob Data Reader.
name: Millrace

on: pull_request

permissions:
  contents: read

concurrency:
  group: millrace-\${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm install
      - run: npx millrace validate
      - run: npx millrace test

  plan:
    needs: test
    # A pull request from a fork cannot sign in.
    if: vars.MILLRACE_LAKE != '' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm install
      - uses: azure/login@v2
        with:
          client-id: \${{ vars.AZURE_CLIENT_ID }}
          tenant-id: \${{ vars.AZURE_TENANT_ID }}
          allow-no-subscriptions: true
      - run: npx millrace plan --format markdown >> "$GITHUB_STEP_SUMMARY"
        env:
          MILLRACE_LAKE: \${{ vars.MILLRACE_LAKE }}
`;

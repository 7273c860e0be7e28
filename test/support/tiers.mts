/** Test files that run the Pulumi CLI. Outside these folders, name such a file `*.pulumi.test.ts`. */
export const pulumiFiles = [
  "test/{acceptance,e2e,gluster,install}/**/*.test.ts",
  "test/cli/{discover,gitops,stack}.test.ts",
  "test/**/*.pulumi.test.ts",
];

// Stands in for `typescript: false` in Pulumi.yaml. The language host that we build from Go modules is older than the
// CLI and gets none of `runtime.options`, so it always sets this variable, on which a program loads ts-node.
delete process.env.PULUMI_NODEJS_TYPESCRIPT;

# Built by `npm run image`, which gathers the compiled package and its dependencies as the context.
# The build itself needs no network.
ARG BASE=node:20-bookworm-slim
FROM ${BASE}

RUN useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin console \
 && install -d -o console -g console -m 700 /data \
 && ln -s /opt/pulumi-gluster/dist/cli/main.js /usr/local/bin/pulumi-gluster
COPY package /opt/pulumi-gluster

USER 10001:10001
VOLUME /data
EXPOSE 8443

# The probe sends no credentials and stays on loopback, where an operator's own certificate would not match.
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s CMD ["node", "-e", "require('https').get('https://127.0.0.1:8443/ovirt-engine/services/health', { rejectUnauthorized: false }, (reply) => process.exit(reply.statusCode === 200 ? 0 : 1))"]

ENTRYPOINT ["pulumi-gluster", "console", "--host", "0.0.0.0", "--port", "8443", "--data", "/data"]

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { basename } from 'node:path';
import { create } from 'tar';
import { Project } from './project.js';

export const configMap = (...lines) =>
  `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: web\ndata:\n${lines.map((line) => `  ${line}\n`).join('')}`;

export function chart(folder, values, templates = {}, more = '', version = '1.0.0') {
  return {
    [`${folder}/Chart.yaml`]: `apiVersion: v2\nname: ${basename(folder)}\nversion: ${version}\n${more}`,
    [`${folder}/values.yaml`]: values,
    ...Object.fromEntries(Object.entries(templates).map(([name, text]) => [`${folder}/templates/${name}`, text])),
  };
}

/** Serves versions of a chart called web on loopback, as a chart repository and as an OCI registry. */
export async function serveCharts(templateByVersion) {
  const digestOf = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
  const files = new Map();
  const blob = (bytes, mediaType) => {
    files.set(`/v2/web/blobs/${digestOf(bytes)}`, bytes);
    return { mediaType, digest: digestOf(bytes), size: bytes.length };
  };
  const entries = Object.entries(templateByVersion).map(([version, template]) => {
    const { root } = new Project(chart('web', '', { 'map.yaml': template }, '', version));
    const archive = create({ cwd: root, gzip: true, sync: true }, ['web']).read();
    const metadata = { apiVersion: 'v2', name: 'web', version };
    const config = blob(Buffer.from(JSON.stringify(metadata)), 'application/vnd.cncf.helm.config.v1+json');
    const manifest = Buffer.from(
      JSON.stringify({
        schemaVersion: 2,
        config,
        layers: [blob(archive, 'application/vnd.cncf.helm.chart.content.v1.tar+gzip')],
      }),
    );
    files
      .set(`/web-${version}.tgz`, archive)
      .set(`/v2/web/manifests/${version}`, manifest)
      .set(`/v2/web/manifests/${digestOf(manifest)}`, manifest);
    return { ...metadata, urls: [`web-${version}.tgz`] };
  });
  files.set('/index.yaml', Buffer.from(JSON.stringify({ apiVersion: 'v1', entries: { web: entries } })));

  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    const bytes = files.get(url);
    if (!bytes) return response.writeHead(404).end();
    const type = url.includes('/manifests/')
      ? 'application/vnd.oci.image.manifest.v1+json'
      : 'application/octet-stream';
    response
      .writeHead(200, {
        'content-type': type,
        'content-length': bytes.length,
        'docker-content-digest': digestOf(bytes),
      })
      .end(bytes);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { host: `127.0.0.1:${server.address().port}`, requests };
}

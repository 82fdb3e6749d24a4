import diffStyles from 'embed:diff2html/bundles/css/diff2html.min.css';
import script from 'embed:./page/main.ts';
import styles from 'embed:./page.css';
import { createHash } from 'node:crypto';
import type { Report } from '../model.ts';
import { pageData } from './data.ts';

/** One file that needs nothing else. The page builds itself from data, as text, and its policy forbids every request. */
export function renderHtml(report: Report, { opensOnMatrix = false } = {}): string {
  const data = JSON.stringify(pageData(report, opensOnMatrix)).replaceAll('<', '\\u003c');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>envdelta</title>
<style>${diffStyles}${styles}</style>
</head>
<body>
<noscript>This report needs JavaScript. It makes no request.</noscript>
<script type="application/json" id="report">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

// The built page and its security headers, as both hosts serve them.
import fs from 'node:fs';
import path from 'node:path';

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob:",
  'media-src blob:',
  "connect-src 'self'",
  "worker-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** @param urlPath below the page's root, still percent-encoded */
export async function pageFile(appDir: string, urlPath: string): Promise<Response> {
  const root = path.join(appDir, 'dist/renderer');
  try {
    const file = path.join(root, decodeURIComponent(urlPath).replace(/^\/+/, '') || 'index.html');
    const type = CONTENT_TYPES[path.extname(file)];
    if (type && file.startsWith(root + path.sep)) {
      const headers = {
        'Content-Type': type,
        'Content-Security-Policy': CONTENT_SECURITY_POLICY,
        'X-Content-Type-Options': 'nosniff',
        'Referrer-Policy': 'no-referrer',
        'Cache-Control': 'no-store',
      };
      return new Response(await fs.promises.readFile(file), { headers });
    }
  } catch {
    // A bad escape and a missing file get the same answer as a path that leads outside.
  }
  return new Response('Not found', { status: 404 });
}

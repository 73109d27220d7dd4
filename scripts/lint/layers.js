// An ESLint rule for the direction of imports that docs/architecture.md describes.
import path from 'node:path';

/** Each room of core/ may import only the rooms before it. */
const ROOMS = ['asf', 'io', 'edit', 'profile', 'read', 'write', 'codec', 'tools', 'log', 'net', 'proxy', 'cli'];
const ELECTRON_IMPORTERS = /^electron\/(main|preload|desktop\/[\w-]+)\.ts$/;
const root = path.resolve(import.meta.dirname, '../..');

/** Why `file` may not import `source`, or undefined when it may. Both are relative to the project. */
export function layerViolation(file, source, typeOnly) {
  const [layer, room] = file.split('/');
  if (!source.startsWith('.')) {
    if (source === 'electron' && !ELECTRON_IMPORTERS.test(file))
      return 'only main, preload and desktop/ import electron';
    if (/^node-av(\/|$)/.test(source) && !file.startsWith('core/codec/')) return 'only core/codec imports node-av';
    if (/^(react|zustand)/.test(source) && layer !== 'renderer') return 'only the renderer imports React';
    if (source.startsWith('node:') && layer === 'renderer') return 'the renderer has no Node';
    if (source.startsWith('node:') && file.startsWith('core/asf/'))
      return 'core/asf does no I/O, and runs in the page too';
    return undefined;
  }
  const target = path.posix.join(path.posix.dirname(file), source);
  const [targetLayer, targetRoom] = target.split('/');
  if (layer === 'core') {
    if (targetLayer !== 'core') return 'core imports nothing outside itself';
    const upward = ROOMS.indexOf(targetRoom) > ROOMS.indexOf(room) || !ROOMS.includes(targetRoom);
    if (ROOMS.includes(room) && upward) return `core/${room} may not import core/${targetRoom}`;
  }
  if (layer === 'electron' && targetLayer === 'renderer') return 'the hosts do not import the renderer';
  if (layer === 'renderer' && targetLayer === 'electron' && !typeOnly && !target.startsWith('electron/api/rpc/')) {
    return 'from electron/ the renderer imports only types and api/rpc';
  }
  return undefined;
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = path.relative(root, context.filename).split(path.sep).join('/');
    const check = (node) => {
      if (typeof node.source?.value !== 'string') return;
      const message = layerViolation(file, node.source.value, (node.importKind ?? node.exportKind) === 'type');
      if (message) context.report({ node, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

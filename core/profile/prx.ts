import { encodeUtf16 } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { parseGuid } from '../asf/guids.js';
import { decodeText } from '../io/text.js';
import type { Profile } from './model.js';
import { EXCLUSION_ELEMENTS, profileFromTree, SHARING_ELEMENTS } from './prx-read.js';
import { treeFromProfile } from './prx-write.js';
import { attributeOf, childrenOf, element, formatTree, mergeTrees, parseTree, type XmlElement } from './xml-tree.js';

export const MAX_PRX_SIZE = 4 * 1024 * 1024;

/** Reads a .prx in any encoding. `onWarning` hears when the code page had to be guessed. */
export function parsePrx(content: Uint8Array | string, onWarning?: (message: string) => void): Profile {
  if (content.length > MAX_PRX_SIZE) throw new AsfError('invalid-profile', 'this is too large to be a profile');
  const { text, warning } = typeof content === 'string' ? { text: content, warning: undefined } : decodeText(content);
  if (!text.trimStart().startsWith('<')) {
    throw new AsfError('invalid-profile', 'this is not a profile: a .prx file holds XML that starts with <profile>');
  }
  const profile = profileFromTree(parseTree(text).root);
  if (warning) onWarning?.(warning.split(';')[0]!);
  return { ...profile, source: text };
}

function identity(node: XmlElement): string {
  const name = node.name.toLowerCase();
  const value = (attribute: string): string => attributeOf(node, attribute) ?? '';
  if (name === 'streamconfig') return `${name} ${Number(value('streamnumber'))} ${parseGuid(value('majortype'))}`;
  if (name === 'stream') return `${name} ${Number(value('number'))}`;
  if (name === 'record') return `${name} ${childrenOf(node, 'stream').slice(0, 1).map(identity).join()}`;
  if (name === 'dataunitextension') return `${name} ${parseGuid(value('extensionsystemid'))}`;
  return [SHARING_ELEMENTS, EXCLUSION_ELEMENTS].find((names) => names.includes(name))?.[0] ?? name;
}

/** An exclusion that lists its streams without records takes the usual form, so that an edit can be merged into it. */
function withRecords(node: XmlElement | string): XmlElement | string {
  if (typeof node === 'string' || !EXCLUSION_ELEMENTS.includes(node.name.toLowerCase())) return node;
  const bare = childrenOf(node, 'stream');
  if (bare.length === 0) return node;
  const others = node.children.filter((child) => typeof child === 'string' || !bare.includes(child));
  const records = bare.map((stream) => element('record', { name: '' }, [stream]));
  return { ...node, name: 'mutualexclusion2', children: [...others, ...records] };
}

export function formatPrx(profile: Profile): string {
  const tree = treeFromProfile(profile);
  if (profile.source === undefined) return `${formatTree(tree)}\r\n`;
  const { root, comments } = parseTree(profile.source);
  const before = profileFromTree(root);
  const edited = JSON.stringify(before.exclusions) !== JSON.stringify(profile.exclusions);
  const original = edited ? { ...root, children: root.children.map(withRecords) } : root;
  return [...comments, formatTree(mergeTrees(original, treeFromProfile(before), tree, identity)), ''].join('\r\n');
}

/** UTF-16LE with a byte-order mark and no XML declaration, which is all that Microsoft's tools read. */
export function serializePrx(profile: Profile): Uint8Array {
  return encodeUtf16(`\uFEFF${formatPrx(profile)}`);
}

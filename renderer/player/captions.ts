import { countWhile } from '../../core/asf/search.js';
import type { Script } from '../../core/codec/preview/types.js';
import { isCaption } from '../../core/edit/exchange/captions.js';

/** Windows Media Player shows captions as HTML. Their formatting is dropped, and all else stays text. */
const BREAKS = /<(br|\/p|\/div)\s*\/?>/gi;
const FORMATTING = /<\/?(b|i|u|s|a|p|em|strong|font|span|div|center|small|big|h[1-6])(\s[^<>]*)?>/gi;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: ' ' };
const LONGEST_CAPTION = 2000;

export function captionsIn(...lists: (readonly Script[])[]): Script[] {
  return lists.flatMap((list) => list.filter(isCaption)).sort((a, b) => a.timeMs - b.timeMs);
}

/** A caption stays until the next one, and those of one time show together. */
export function captionAt(captions: readonly Script[], timeMs: number): string {
  const end = countWhile(captions.length, (i) => captions[i]!.timeMs <= timeMs);
  const start = countWhile(end, (i) => captions[i]!.timeMs < captions[end - 1]!.timeMs);
  return [...new Set(captions.slice(start, end).map(({ argument }) => argument))]
    .join('\n')
    .slice(0, LONGEST_CAPTION)
    .replace(BREAKS, '\n')
    .replace(FORMATTING, '')
    .replace(/&(amp|lt|gt|quot|nbsp);/g, (_, name: string) => ENTITIES[name]!)
    .replace(/\s*[\r\n]\s*/g, '\n')
    .trim();
}

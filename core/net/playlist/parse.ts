import { AsfError, codeOf } from '../../asf/error.js';
import { decodeText, type DecodedText } from '../../io/text.js';
import { isUrl } from '../urls.js';
import { parseAsx } from './asx.js';
import { MAX_PLAYLIST_BYTES, type Playlist } from './model.js';

function notAPlaylist(): AsfError {
  return new AsfError('not-a-playlist', 'this is neither Windows Media nor an ASX or [Reference] playlist');
}

function playlistOf(entries: string[][]): Playlist {
  const described = (hrefs: string[]): Playlist['entries'][number] => ({
    references: hrefs.map((href) => ({ href })),
    params: [],
    logUrls: [],
  });
  return { entries: entries.filter((hrefs) => hrefs.length > 0).map(described), params: [], logUrls: [], warnings: [] };
}

/** One entry, whose `Ref1`, `Ref2` and so on stand in for one another. */
function parseReferences(lines: string[]): Playlist {
  const references = lines.flatMap((line) => {
    const [, number, href] = /^ref\s*(\d*)\s*=(.+)$/i.exec(line) ?? [];
    return href ? [{ number: Number(number), href: href.trim().replace(/^(["'])(.*)\1$/, '$2') }] : [];
  });
  return playlistOf([references.sort((a, b) => a.number - b.number).map(({ href }) => href)]);
}

function parseText(text: string): Playlist {
  const lines = text.split('\n').map((line) => line.trim());
  if (lines.some((line) => /^\[\s*reference\s*\]/i.test(line))) return parseReferences(lines);
  if (/<(\w+:)?(asx|entry|entryref|ref)[\s>]/i.test(text)) return parseAsx(text);
  // The oldest form is a line of `ASF` and an address, and people write bare addresses too.
  const addresses = lines.filter((line) => !/^([#;]|$)/.test(line)).map((line) => line.replace(/^ASF\s+/i, ''));
  if (addresses.length > 0 && addresses.every(isUrl)) return playlistOf(addresses.map((address) => [address]));
  throw notAPlaylist();
}

/** Reads ASX, WAX, WVX and `[Reference]` playlists in any text encoding. Opens nothing that they name. */
export function parsePlaylist(bytes: Uint8Array, encoding?: string): Playlist {
  if (bytes.length > MAX_PLAYLIST_BYTES) throw notAPlaylist();
  let decoded: DecodedText;
  try {
    decoded = decodeText(bytes, encoding);
  } catch (error) {
    throw codeOf(error) === 'not-text' ? notAPlaylist() : error;
  }
  const playlist = parseText(decoded.text);
  if (playlist.entries.length === 0) throw new AsfError('empty-playlist', 'the playlist names no media');
  if (decoded.warning) playlist.warnings.unshift(decoded.warning);
  return playlist;
}

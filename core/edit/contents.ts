// Everything in a header that can be edited, as plain values.
import { AsfError } from '../asf/error.js';
import type { Header } from '../asf/header.js';
import { readLayout, type Layout, type StreamPriority } from '../asf/layout.js';
import { languageList } from '../asf/objects/file.js';
import { setObject } from '../asf/objects/format.js';
import { PRIORITY_MANDATORY_FLAG, streamPrioritization } from '../asf/objects/relations.js';
import { readAttributes, writeAttributes } from './attribute-store.js';
import { attributeKey, checkAttribute, sameAttribute, type Attribute } from './attributes.js';
import { readMarkers, readScripts, writeMarkers, writeScripts, type PacketLocator } from './event-store.js';
import { checkMarker, checkScript, markerKey, scriptKey, type Marker, type ScriptCommand } from './events.js';
import { groupBy, missingFrom, sameList } from './lists.js';

export interface Contents {
  attributes: readonly Attribute[];
  /** Language tags. Streams and attributes refer to them by index, so the list can only grow. */
  languages: readonly string[];
  markers: readonly Marker[];
  scripts: readonly ScriptCommand[];
  /** Highest first. */
  priorities: readonly StreamPriority[];
}

export function readContents(header: Header, layout: Layout = readLayout(header)): Contents {
  const { languages, priorities } = layout;
  return {
    attributes: readAttributes(header),
    languages,
    markers: readMarkers(header),
    scripts: readScripts(header),
    priorities,
  };
}

export function samePriority(a: StreamPriority, b: StreamPriority): boolean {
  return a.stream === b.stream && a.mandatory === b.mandatory;
}

/** Checks what is new in `after`. What the file already held stays acceptable, however odd. */
export function checkContents(before: Contents, after: Contents, streams: readonly number[], endMs?: number): void {
  const checkStream = (stream: number): void => {
    if (streams.includes(stream)) return;
    throw new AsfError('no-such-stream', `there is no stream ${stream}; the file has ${streams.join(', ')}`);
  };
  if (!sameList(before.languages, after.languages.slice(0, before.languages.length))) {
    throw new AsfError('invalid-language', 'languages can be added to a file, but not removed or reordered');
  }
  if (after.attributes !== before.attributes) {
    const stored = groupBy(before.attributes, attributeKey);
    for (const attribute of after.attributes) {
      if (stored.get(attributeKey(attribute))?.some((each) => sameAttribute(each, attribute))) continue;
      checkAttribute(attribute);
      if (attribute.stream !== 0) checkStream(attribute.stream);
      if (attribute.language !== 0 && after.languages[attribute.language] === undefined) {
        throw new AsfError('invalid-language', `the file has no language number ${attribute.language}`);
      }
    }
  }
  // An event that already lies past the end may still be renamed.
  const limitFor = (events: readonly { timeMs: number }[], timeMs: number): number | undefined =>
    endMs !== undefined && timeMs > endMs && events.some((event) => event.timeMs === timeMs) ? undefined : endMs;
  if (after.markers !== before.markers) {
    for (const marker of missingFrom(before.markers, after.markers, markerKey)) {
      checkMarker(marker, limitFor(before.markers, marker.timeMs));
    }
  }
  if (after.scripts !== before.scripts) {
    for (const command of missingFrom(before.scripts, after.scripts, scriptKey)) {
      checkScript(command, limitFor(before.scripts, command.timeMs));
    }
  }
  if (!sameList(before.priorities, after.priorities, samePriority)) {
    for (const [stream, entries] of groupBy(after.priorities, (priority) => priority.stream)) {
      if (!before.priorities.some((priority) => priority.stream === stream)) checkStream(stream);
      if (entries.length > 1) throw new AsfError('invalid-value', `stream ${stream} is in the priority list twice`);
    }
  }
}

/** Rewrites only the objects whose content differs, and returns the same header when none does. */
export function writeContents(header: Header, contents: Partial<Contents>, locate?: PacketLocator): Header {
  const { attributes, languages, markers, scripts, priorities } = contents;
  const layout = readLayout(header);
  let result = header;
  if (languages && !sameList(languages, layout.languages)) {
    result = setObject(result, languageList, { languages: [...languages] });
  }
  if (priorities && !sameList(priorities, layout.priorities, samePriority)) {
    const records = priorities.map(({ stream, mandatory }) => ({
      stream,
      flags: mandatory ? PRIORITY_MANDATORY_FLAG : 0,
    }));
    result = setObject(result, streamPrioritization, records.length > 0 ? { records } : undefined);
  }
  if (attributes) result = writeAttributes(result, attributes);
  if (markers) result = writeMarkers(result, markers, locate);
  return scripts ? writeScripts(result, scripts) : result;
}

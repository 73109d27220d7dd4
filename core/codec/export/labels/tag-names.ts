// What each container calls the attributes that it has a name for.

export interface TagNames {
  /** In a Vorbis comment, and unless `matroska` is given, in Matroska. */
  vorbis: string;
  id3?: string;
  mp4?: string;
  matroska?: string;
  riff?: string;
}

const NAMES = new Map<string, TagNames>(
  Object.entries({
    Title: { vorbis: 'TITLE', id3: 'TIT2', mp4: '©nam', matroska: 'title', riff: 'INAM' },
    Author: { vorbis: 'ARTIST', id3: 'TPE1', mp4: '©ART', riff: 'IART' },
    Copyright: { vorbis: 'COPYRIGHT', id3: 'TCOP', mp4: 'cprt', riff: 'ICOP' },
    Description: { vorbis: 'COMMENT', id3: 'COMM', mp4: '©cmt', riff: 'ICMT' },
    'WM/AlbumTitle': { vorbis: 'ALBUM', id3: 'TALB', mp4: '©alb', riff: 'IPRD' },
    'WM/AlbumArtist': { vorbis: 'ALBUMARTIST', id3: 'TPE2', mp4: 'aART', matroska: 'ALBUM_ARTIST' },
    'WM/TrackNumber': { vorbis: 'TRACKNUMBER', id3: 'TRCK', mp4: 'trkn', matroska: 'PART_NUMBER', riff: 'IPRT' },
    'WM/PartOfSet': { vorbis: 'DISCNUMBER', id3: 'TPOS', mp4: 'disk', matroska: 'DISC' },
    'WM/Year': { vorbis: 'DATE', id3: 'TYER', mp4: '©day', riff: 'ICRD' },
    'WM/OriginalReleaseYear': { vorbis: 'ORIGINALYEAR', id3: 'TORY' },
    'WM/Genre': { vorbis: 'GENRE', id3: 'TCON', mp4: '©gen', riff: 'IGNR' },
    'WM/Composer': { vorbis: 'COMPOSER', id3: 'TCOM', mp4: '©wrt' },
    'WM/Writer': { vorbis: 'LYRICIST', id3: 'TEXT' },
    'WM/Conductor': { vorbis: 'CONDUCTOR', id3: 'TPE3' },
    'WM/ModifiedBy': { vorbis: 'REMIXER', id3: 'TPE4' },
    'WM/Publisher': { vorbis: 'PUBLISHER', id3: 'TPUB' },
    'WM/EncodedBy': { vorbis: 'ENCODED_BY', id3: 'TENC', mp4: '©enc' },
    'WM/Lyrics': { vorbis: 'LYRICS', id3: 'USLT', mp4: '©lyr' },
    'WM/Lyrics_Synchronised': { vorbis: 'SYNCEDLYRICS' },
    'WM/SubTitle': { vorbis: 'SUBTITLE', id3: 'TIT3' },
    'WM/ContentGroupDescription': { vorbis: 'GROUPING', id3: 'TIT1', mp4: '©grp' },
    'WM/BeatsPerMinute': { vorbis: 'BPM', id3: 'TBPM' },
    'WM/InitialKey': { vorbis: 'KEY', id3: 'TKEY' },
    'WM/ISRC': { vorbis: 'ISRC', id3: 'TSRC' },
    'WM/IsCompilation': { vorbis: 'COMPILATION', id3: 'TCMP', mp4: 'cpil' },
    'WM/TitleSortOrder': { vorbis: 'TITLESORT', id3: 'TSOT', mp4: 'sonm' },
    'WM/ArtistSortOrder': { vorbis: 'ARTISTSORT', id3: 'TSOP', mp4: 'soar' },
    'WM/AlbumSortOrder': { vorbis: 'ALBUMSORT', id3: 'TSOA', mp4: 'soal' },
    'WM/AlbumArtistSortOrder': { vorbis: 'ALBUMARTISTSORT', id3: 'TSO2', mp4: 'soaa' },
  }).map(([name, names]) => [name.toLowerCase(), names]),
);

/** Any other attribute goes by its own name, without `WM/`, as far as a Vorbis comment can spell it. */
export function namesOf(attribute: string): TagNames {
  const own = attribute
    .replace(/^WM\//, '')
    .replace(/[^ -<>-}]/g, (character) =>
      character > '~' ? encodeURIComponent(Buffer.from(character).toString()) : '_',
    );
  return NAMES.get(attribute.toLowerCase()) ?? NAMED_AS_ELSEWHERE.get(own.toUpperCase()) ?? { vorbis: own || '_' };
}

/** FFmpeg stores some tags under the names of other containers, such as `date`. */
const NAMED_AS_ELSEWHERE = new Map([...NAMES.values()].map((names) => [names.vorbis, names]));

/** How a container that holds one value a tag holds several. */
export const joined = (values: readonly string[]): string => values.join('; ');

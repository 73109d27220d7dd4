// What each container calls the attributes that it has a name for.

export interface TagNames {
  /** In a Vorbis comment, and wherever a container has no name of its own for it. */
  plain: string;
  id3?: string;
  mp4?: string;
  matroska?: string;
  riff?: string;
}

const NAMES = new Map<string, TagNames>(
  Object.entries({
    Title: { plain: 'TITLE', id3: 'TIT2', mp4: '©nam', matroska: 'title', riff: 'INAM' },
    Author: { plain: 'ARTIST', id3: 'TPE1', mp4: '©ART', riff: 'IART' },
    Copyright: { plain: 'COPYRIGHT', id3: 'TCOP', mp4: 'cprt', riff: 'ICOP' },
    Description: { plain: 'COMMENT', id3: 'COMM', mp4: '©cmt', riff: 'ICMT' },
    'WM/AlbumTitle': { plain: 'ALBUM', id3: 'TALB', mp4: '©alb', riff: 'IPRD' },
    'WM/AlbumArtist': { plain: 'ALBUMARTIST', id3: 'TPE2', mp4: 'aART', matroska: 'ALBUM_ARTIST' },
    'WM/TrackNumber': { plain: 'TRACKNUMBER', id3: 'TRCK', mp4: 'trkn', matroska: 'PART_NUMBER', riff: 'IPRT' },
    'WM/PartOfSet': { plain: 'DISCNUMBER', id3: 'TPOS', mp4: 'disk', matroska: 'DISC' },
    'WM/Year': { plain: 'DATE', id3: 'TYER', mp4: '©day', riff: 'ICRD' },
    'WM/OriginalReleaseYear': { plain: 'ORIGINALYEAR', id3: 'TORY' },
    'WM/Genre': { plain: 'GENRE', id3: 'TCON', mp4: '©gen', riff: 'IGNR' },
    'WM/Composer': { plain: 'COMPOSER', id3: 'TCOM', mp4: '©wrt' },
    'WM/Writer': { plain: 'LYRICIST', id3: 'TEXT' },
    'WM/Conductor': { plain: 'CONDUCTOR', id3: 'TPE3' },
    'WM/ModifiedBy': { plain: 'REMIXER', id3: 'TPE4' },
    'WM/Publisher': { plain: 'PUBLISHER', id3: 'TPUB' },
    'WM/EncodedBy': { plain: 'ENCODED_BY', id3: 'TENC', mp4: '©enc' },
    'WM/Lyrics': { plain: 'LYRICS', id3: 'USLT', mp4: '©lyr' },
    'WM/Lyrics_Synchronised': { plain: 'SYNCEDLYRICS' },
    'WM/SubTitle': { plain: 'SUBTITLE', id3: 'TIT3' },
    'WM/ContentGroupDescription': { plain: 'GROUPING', id3: 'TIT1', mp4: '©grp' },
    'WM/BeatsPerMinute': { plain: 'BPM', id3: 'TBPM' },
    'WM/InitialKey': { plain: 'KEY', id3: 'TKEY' },
    'WM/ISRC': { plain: 'ISRC', id3: 'TSRC' },
    'WM/IsCompilation': { plain: 'COMPILATION', id3: 'TCMP', mp4: 'cpil' },
    'WM/TitleSortOrder': { plain: 'TITLESORT', id3: 'TSOT', mp4: 'sonm' },
    'WM/ArtistSortOrder': { plain: 'ARTISTSORT', id3: 'TSOP', mp4: 'soar' },
    'WM/AlbumSortOrder': { plain: 'ALBUMSORT', id3: 'TSOA', mp4: 'soal' },
    'WM/AlbumArtistSortOrder': { plain: 'ALBUMARTISTSORT', id3: 'TSO2', mp4: 'soaa' },
  }).map(([name, names]) => [name.toLowerCase(), names]),
);

/** FFmpeg stores some tags under the names of other containers, such as `date`. */
const NAMED_AS_ELSEWHERE = new Map([...NAMES.values()].map((names) => [names.plain, names]));

/** Any other attribute goes by its own name, without `WM/`. */
export function namesOf(attribute: string): TagNames {
  const own = attribute.replace(/^WM\//, '') || '_';
  return NAMES.get(attribute.toLowerCase()) ?? NAMED_AS_ELSEWHERE.get(own.toUpperCase()) ?? { plain: own };
}

/** How a container that holds one value a tag holds several. */
export const joined = (values: readonly string[]): string => values.join('; ');

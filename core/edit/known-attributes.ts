// What the Windows Media Format SDK declares about attribute names.
import type { AttributeType } from './values.js';

const words = (text: string): string[] => text.trim().split(/\s+/);
const wm = (text: string): string[] => words(text).map((name) => `WM/${name}`);

const NAMES_BY_TYPE: Record<AttributeType, string[]> = {
  string: [
    ...words(`Title Author Copyright Description Rating BannerImageURL CopyrightURL DeviceConformanceTemplate
      WMFSDKVersion WMFSDKNeeded`),
    ...wm(`AlbumArtist AlbumArtistSortOrder AlbumCoverURL AlbumSortOrder AlbumTitle ArtistSortOrder AudioFileURL
      AudioSourceURL AuthorURL BeatsPerMinute Category Codec Composer Conductor ContentDistributor
      ContentGroupDescription Director DVDID EncodedBy EncodingSettings Genre GenreID InitialKey ISRC Language Lyrics
      ModifiedBy Mood OriginalAlbumTitle OriginalArtist OriginalFilename OriginalLyricist OriginalReleaseYear
      ParentalRating PartOfSet Period PlaylistDelay Producer PromotionURL Provider ProviderRating ProviderStyle
      Publisher RadioStationName RadioStationOwner SubscriptionContentID SubTitle TitleSortOrder ToolName ToolVersion
      Track TrackNumber UniqueFileIdentifier Writer Year`),
  ],
  binary: [...words('ASFLeakyBucketPairs BannerImageData'), ...wm('Lyrics_Synchronised MCDI Picture Text UserWebURL')],
  bool: ['IsVBR', 'WM/IsCompilation'],
  dword: [
    ...words('AspectRatioX AspectRatioY AverageLevel BannerImageType PeakValue'),
    'Buffer Average',
    'VBR Peak',
    ...wm('SharedUserRating WMADRCAverageReference WMADRCAverageTarget WMADRCPeakReference WMADRCPeakTarget'),
  ],
  qword: ['NumberOfFrames', 'WM/EncodingTime'],
  word: [],
  guid: wm('MediaClassPrimaryID MediaClassSecondaryID WMCollectionGroupID WMCollectionID WMContentID'),
};

export interface KnownAttribute {
  name: string;
  type: AttributeType;
}

export const KNOWN_ATTRIBUTES: readonly KnownAttribute[] = (Object.keys(NAMES_BY_TYPE) as AttributeType[]).flatMap(
  (type) => NAMES_BY_TYPE[type].map((name) => ({ name, type })),
);

const byFoldedName = new Map(KNOWN_ATTRIBUTES.map((known) => [known.name.toLowerCase(), known]));

export function knownAttribute(name: string): KnownAttribute | undefined {
  return byFoldedName.get(name.toLowerCase());
}

const MULTI_VALUED = new Set([
  'Author',
  ...wm(`AlbumArtist AlbumCoverURL Category Composer Conductor Director Genre GenreID Language Lyrics_Synchronised
    Mood Picture Producer PromotionURL UserWebURL Writer`),
]);

/** Whether Windows accepts several values of this name. */
export function isMultiValued(name: string): boolean {
  return MULTI_VALUED.has(knownAttribute(name)?.name ?? name);
}

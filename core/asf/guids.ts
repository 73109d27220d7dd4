/** A GUID in upper-case registry form, without braces. */
export type Guid = string;

export const ZERO_GUID: Guid = '00000000-0000-0000-0000-000000000000';

export const ObjectGuid = {
  Header: '75B22630-668E-11CF-A6D9-00AA0062CE6C',
  Data: '75B22636-668E-11CF-A6D9-00AA0062CE6C',
  SimpleIndex: '33000890-E5B1-11CF-89F4-00A0C90349CB',
  Index: 'D6E229D3-35DA-11D1-9034-00A0C90349BE',
  MediaObjectIndex: 'FEB103F8-12AD-4C64-840F-2A1D2F7AD48C',
  TimecodeIndex: '3CB73FD0-0C4A-4803-953D-EDF7B6228F0C',
  FileProperties: '8CABDCA1-A947-11CF-8EE4-00C00C205365',
  StreamProperties: 'B7DC0791-A9B7-11CF-8EE6-00C00C205365',
  HeaderExtension: '5FBF03B5-A92E-11CF-8EE3-00C00C205365',
  CodecList: '86D15240-311D-11D0-A3A4-00A0C90348F6',
  ScriptCommand: '1EFB1A30-0B62-11D0-A39B-00A0C90348F6',
  Marker: 'F487CD01-A951-11CF-8EE6-00C00C205365',
  BitrateMutualExclusion: 'D6E229DC-35DA-11D1-9034-00A0C90349BE',
  ErrorCorrection: '75B22635-668E-11CF-A6D9-00AA0062CE6C',
  ContentDescription: '75B22633-668E-11CF-A6D9-00AA0062CE6C',
  ExtendedContentDescription: 'D2D0A440-E307-11D2-97F0-00A0C95EA850',
  StreamBitrateProperties: '7BF875CE-468D-11D1-8D82-006097C9A2B2',
  ContentBranding: '2211B3FA-BD23-11D2-B4B7-00A0C955FC6E',
  ContentEncryption: '2211B3FB-BD23-11D2-B4B7-00A0C955FC6E',
  ExtendedContentEncryption: '298AE614-2622-4C17-B935-DAE07EE9289C',
  DigitalSignature: '2211B3FC-BD23-11D2-B4B7-00A0C955FC6E',
  Padding: '1806D474-CADF-4509-A4BA-9AABCB96AAE8',
  ExtendedStreamProperties: '14E6A5CB-C672-4332-8399-A96952065B5A',
  AdvancedMutualExclusion: 'A08649CF-4775-4670-8A16-6E35357566CD',
  GroupMutualExclusion: 'D1465A40-5A79-4338-B71B-E36B8FD6C249',
  StreamPrioritization: 'D4FED15B-88D3-454F-81F0-ED5C45999E24',
  BandwidthSharing: 'A69609E6-517B-11D2-B6AF-00C04FD908E9',
  LanguageList: '7C4346A9-EFE0-4BFC-B229-393EDE415C85',
  Metadata: 'C5F8CBEA-5BAF-4877-8467-AA8C44FA4CCA',
  MetadataLibrary: '44231C94-9498-49D1-A141-1D134E457054',
  IndexParameters: 'D6E229DF-35DA-11D1-9034-00A0C90349BE',
  MediaObjectIndexParameters: '6B203BAD-3F11-48E4-ACA8-D7613DE2CFA7',
  TimecodeIndexParameters: 'F55E496D-9797-4B5D-8C8B-604DFE9BFB24',
  Compatibility: '26F18B5D-4584-47EC-9F5F-0E651F0452C9',
  AdvancedContentEncryption: '43058533-6981-49E6-9B74-AD12CB86D58C',
  IndexPlaceholder: 'D9AADE20-7C17-4F9C-BC28-8555DD98E2A2',
  ProtectionSystem: '9A04F079-9840-4286-AB92-E65BE0885F95',
} as const;

export const StreamTypeGuid = {
  audio: 'F8699E40-5B4D-11CF-A8FD-00805F5C442B',
  video: 'BC19EFC0-5B4D-11CF-A8FD-00805F5C442B',
  script: '59DACFC0-59E6-11D0-A3AC-00A0C90348F6',
  jfif: 'B61BE100-5B4E-11CF-A8FD-00805F5C442B',
  degradableJpeg: '35907DE0-E415-11CF-A917-00805F5C442B',
  fileTransfer: '91BD222C-F21C-497A-8B6D-5AA86BFC0185',
  binary: '3AFB65E2-47EF-40F2-AC2C-70A90D71D343',
} as const;

export const BinaryMediaGuid = {
  dvrAudio: '31178C9D-03E1-4528-B582-3DF9DB22F503',
  webStream: '776257D4-C627-41CB-8F81-7AC7FF1C40CC',
  webStreamFormat: 'DA1E6B13-8359-4050-B398-388E965BF00C',
} as const;

export const CorrectionGuid = {
  none: '20FB5700-5B55-11CF-A8FD-00805F5C442B',
  audioSpread: 'BFC3CD50-618F-11CF-8BB2-00AA00B4E220',
  legacyNone: '49F1A440-4ECE-11D0-A3AC-00A0C90348F6',
} as const;

export const ReservedGuid = {
  headerExtension: 'ABD3D211-A9BA-11CF-8EE6-00C00C205365',
  codecList: '86D15241-311D-11D0-A3A4-00A0C90348F6',
  scriptCommand: '4B1ACBE3-100B-11D0-A39B-00A0C90348F6',
  marker: '4CFEDB20-75F6-11CF-9C0F-00A0C90349CB',
} as const;

export const ExclusionGuid = {
  language: 'D6E22A00-35DA-11D1-9034-00A0C90349BE',
  bitrate: 'D6E22A01-35DA-11D1-9034-00A0C90349BE',
  presentation: 'D6E22A02-35DA-11D1-9034-00A0C90349BE',
  unknown: 'D6E22A03-35DA-11D1-9034-00A0C90349BE',
} as const;

export const SharingGuid = {
  exclusive: 'AF6060AA-5197-11D2-B6AF-00C04FD908E9',
  partial: 'AF6060AB-5197-11D2-B6AF-00C04FD908E9',
} as const;

export const PayloadExtensionGuid = {
  timecode: '399595EC-8667-4E2D-8FDB-98814CE76C1E',
  sampleDuration: 'C6BD9450-867F-4907-83A3-C77921B733AD',
  pixelAspectRatio: '1B1EE554-F9EA-4BC8-821A-376B74E4C4B8',
  contentType: 'D590DC20-07BC-436C-9CF7-F3BBFBF1A4DC',
  fileName: 'E165EC0E-19ED-45D7-B4A7-25CBD1E28E9B',
  outputCleanPoint: 'F72A3C6F-6EB4-4EBC-B192-09AD9759E828',
  encryptionSampleId: '6698B84E-0AFA-4330-AEB2-1C0A98D7A44D',
} as const;

/** The key under which one of the tables above lists a GUID. */
export function keyOfGuid<Key extends string>(table: Record<Key, Guid>, guid: Guid): Key | undefined {
  for (const key in table) if (table[key] === guid) return key;
  return undefined;
}

/** `MetadataLibrary` and `sampleDuration` become `Metadata Library` and `sample Duration`. */
export function spaceWords(identifier: string): string {
  return identifier.replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
}

export function objectName(guid: Guid): string {
  return spaceWords(keyOfGuid(ObjectGuid, guid) ?? 'Unknown');
}

/** Accepts any letter case, with or without braces. */
export function parseGuid(text: string): Guid | undefined {
  return /^\{?([\dA-F]{8}(?:-[\dA-F]{4}){3}-[\dA-F]{12})\}?$/.exec(text.trim().toUpperCase())?.[1];
}

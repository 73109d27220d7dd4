import type { Attribute } from '../edit/attributes.js';

const TECHNICAL =
  /^(IsVBR|WMFSDK\w+|DeviceConformanceTemplate|Buffer Average|VBR Peak|ASFLeakyBucketPairs|NumberOfFrames|AspectRatio[XY]|PeakValue|AverageLevel|WM\/WMADRC\w+|WM\/EncodingSettings)$/;

/** It describes this encoding of the media, not the work, and would be wrong in another file. */
export const isTechnical = ({ name }: Attribute): boolean => TECHNICAL.test(name);

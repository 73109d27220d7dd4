// Language tags as the three-letter codes of ISO 639-2.

const CODES = `afr amh ara asm aze bel ben bod bos bre bul cat ces cym dan deu div ell eng epo est eus fao fas fil fin
  fra fry gla gle glg guj hau heb hin hrv hun hye ibo ind isl ita jpn kal kan kat kaz khm kin kir kor kur lao lat lav lit
  ltz mal mar mkd mlt mon mri msa mya nep nld nno nob nor oci ori pan pol por pus que roh ron rus san sin slk slv sme som
  spa sqi srp swa swe tam tat tel tgk tha tuk tur uig ukr urd uzb vie wol xho yid yor zho zul`.split(/\s+/);

/** Matroska uses the librarians' codes where those differ. */
const BIBLIOGRAPHIC = `alb arm baq bur chi cze dut fre geo ger gre ice mac mao may per rum slo tib wel`.split(' ');

const primaryOf = (tag: string): string => new Intl.Locale(tag).language;

/** `und` for a tag that is missing or not known. */
export function languageCode(tag: string | undefined, bibliographic = false): string {
  const [first = ''] = (tag ?? '').toLowerCase().split(/[-_]/);
  if (!/^[a-z]{2,3}$/.test(first)) return 'und';
  const codes = bibliographic ? [...BIBLIOGRAPHIC, ...CODES] : CODES;
  return codes.find((code) => primaryOf(code) === primaryOf(first)) ?? (first.length === 3 ? first : 'und');
}

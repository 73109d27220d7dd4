import { CookieJar } from 'tough-cookie';
import { targetOf } from '../urls.js';
import type { CookieStore } from './options.js';

/** Cookies in memory. One host's cookies are shared by all the streaming protocols, as in Windows Media Player. */
export function createCookieStore(): CookieStore {
  const jar = new CookieJar(undefined, { looseMode: true });
  const asWeb = (url: URL): string =>
    `${url.protocol === 'https:' ? 'https' : 'http'}://${url.hostname}${targetOf(url)}`;
  return {
    cookiesFor: (url) => (URL.canParse(asWeb(url)) ? jar.getCookieStringSync(asWeb(url)) : ''),
    remember(setCookie, url) {
      // Windows Media servers join several cookies with commas; the comma in a date is followed by no name.
      for (const cookie of setCookie.split(/,\s*(?=[^\s;,=]+=)/))
        jar.setCookieSync(cookie, asWeb(url), { ignoreError: true });
    },
  };
}

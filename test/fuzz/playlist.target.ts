import { parsePlaylist } from '../../core/net/public.js';

const ASX = `<ASX version="3.0"><Title>A &amp; B</Title><BASE href="mms://host/x/"/><param name="a" value="b"/>
<repeat count="2"><ENTRY><title>One</title><starttime value="0:01:02.5"/><ref href='a.wmv'><duration value="5"/></ref>
<ref href=/b.wmv/><startmarker number="1"/><logurl href="http://host/log"/></ENTRY></repeat>
<!-- note --><event name="e"><entryref href=“c.asx”/></event></ASX>`;

export default {
  seeds: () => [
    Buffer.from(ASX),
    Buffer.from(`\ufeff${ASX}`, 'utf16le'),
    Buffer.from('[Reference]\r\nRef1=http://host/é?MSWMExt=.asf\r\nRef2=mms://host/b\r\n', 'latin1'),
    Buffer.from('# radio\nASF mms://host/a\n'),
  ],
  run: (bytes: Uint8Array) => parsePlaylist(bytes),
};

import { useEffect, useState } from 'react';

/** A blob URL for image bytes, revoked when they are no longer shown. */
export function useImageUrl(bytes: Uint8Array | undefined): string | undefined {
  const [url, setUrl] = useState<string>();
  useEffect(() => {
    // Never the MIME type that a file claims: the browser recognises raster images by itself.
    const created = bytes && URL.createObjectURL(new Blob([bytes.slice()], { type: 'application/octet-stream' }));
    setUrl(created);
    return () => void (created && URL.revokeObjectURL(created));
  }, [bytes]);
  return url;
}

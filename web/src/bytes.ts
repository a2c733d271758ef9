/** Compression and base 64, with what the browser has. */

export type Bytes = Uint8Array<ArrayBuffer>;

/** Passes bytes through a compressor or its inverse. More than `limit` bytes of result are an error. */
export async function pipe(bytes: Bytes, through: GenericTransformStream, limit = Infinity): Promise<Bytes> {
  let length = 0;
  const gauge = new TransformStream<Bytes, Bytes>({
    transform(chunk, next) {
      length += chunk.length;
      if (length > limit) throw new RangeError(`it holds more than ${limit} bytes`);
      next.enqueue(chunk);
    },
  });
  const stream = new Blob([bytes]).stream().pipeThrough(through).pipeThrough(gauge);
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** In the alphabet for URLs, without padding. */
export function toBase64(bytes: Bytes): string {
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function fromBase64(text: string): Bytes {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

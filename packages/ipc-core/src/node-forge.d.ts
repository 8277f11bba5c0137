/** The one module of node-forge that we use. Its index would bring all the others along. */
declare module 'node-forge/lib/md5.js' {
  interface Digest {
    update(text: string, encoding: 'utf8'): Digest;
    digest(): { getBytes(): string };
  }
  const md5: { create(): Digest };
  export default md5;
}

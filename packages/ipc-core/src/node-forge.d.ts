/** The only module of node-forge that we use. Importing its index would load all the others. */
declare module 'node-forge/lib/md5.js' {
  interface Digest {
    update(text: string, encoding: 'utf8'): Digest;
    digest(): { getBytes(): string };
  }
  const md5: { create(): Digest };
  export default md5;
}

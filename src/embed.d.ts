/** The build turns `embed:` imports into the minified text of that script or style sheet. */
declare module 'embed:*' {
  const text: string;
  export default text;
}

/** The build gives the bytes of a WebAssembly file. */
declare module '*.wasm' {
  const bytes: Uint8Array;
  export default bytes;
}

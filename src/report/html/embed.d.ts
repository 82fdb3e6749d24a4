/** The build turns `embed:` imports into the minified text of that script or style sheet. */
declare module 'embed:*' {
  const text: string;
  export default text;
}

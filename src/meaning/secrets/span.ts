/** The start and end of a secret within some text. */
export type Span = [number, number];

import * as z from 'zod';
import { ToolError } from '../errors/errors.ts';

// Kubernetes objects are read leniently: a field that is null or absent is undefined, and unknown fields are ignored.

export const maybe = <T extends z.ZodType>(type: T) =>
  type
    .nullish()
    .transform((value) => value ?? undefined)
    .optional();
/** A version or a parameter may be written without quotes. */
export const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);
export const texts = maybe(z.array(text));
export const flag = maybe(z.boolean());
export const mapping = z.record(z.string(), z.unknown());
export const labels = z.record(z.string(), text);

/** @param what names the object in an error */
export function readShape<T extends z.ZodType>(shape: T, value: unknown, what: string): z.infer<T> {
  const { success, data, error } = shape.safeParse(value);
  if (success) return data;
  const path = error.issues[0]?.path.join('.');
  throw new ToolError('tool-failed', `${what}: ${path || 'it'} is missing or has the wrong type. Correct it.`);
}

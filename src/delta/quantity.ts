import type { Scalar } from '../yaml/tree.ts';

const QUANTITY = /^\+?(\d{1,30})?(?:\.(\d{0,30}))?(?:([KMGTPE]i)|([numkMGTPE])|[eE]([-+]?\d{1,2}))?$/;
const POWERS_OF_TEN: Record<string, number> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };
/** Large enough to make every quantity above a whole number, so that comparison is exact. */
const SCALE = 140;

/** Whether two Kubernetes quantities, such as `0.5` and `500m`, are equal. */
export function sameQuantity(a: Scalar, b: Scalar): boolean {
  const size = scaled(a);
  return size !== undefined && size === scaled(b);
}

function scaled({ type, text }: Scalar): bigint | undefined {
  const match = QUANTITY.exec(text);
  const isOctal = type === 'number' && /^\+?0\d/.test(text);
  if (!match || isOctal) return undefined;
  const [, whole = '', fraction = '', binary, decimal, exponent] = match;
  if (whole + fraction === '') return undefined;
  const power = SCALE - fraction.length + (decimal ? POWERS_OF_TEN[decimal]! : Number(exponent ?? 0));
  return (
    BigInt(whole + fraction) * 10n ** BigInt(power) * 1024n ** BigInt(binary ? 'KMGTPE'.indexOf(binary[0]!) + 1 : 0)
  );
}

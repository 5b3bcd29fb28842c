/** An object lists under this key what `verify` should read of it. Any plugin can make the same symbol. */
export const STATE = Symbol.for('klpkit.state');

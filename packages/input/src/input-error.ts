/** Where bad input is. Parts that are not known are left out. */
export interface InputPlace {
  file?: string;
  line?: number;
  column?: number;
}

/** Input that cannot be used. Its message is complete, and is shown without a stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';
  /** The message without its place. */
  readonly reason: string;
  /** Where the input is wrong. */
  readonly place: InputPlace;

  constructor(reason: string, place: InputPlace = {}) {
    const where = [place.file, place.line, place.column].filter((part) => part !== undefined);
    super(where.length > 0 ? `${where.join(':')}: ${reason}` : reason);
    this.reason = reason;
    this.place = place;
  }
}

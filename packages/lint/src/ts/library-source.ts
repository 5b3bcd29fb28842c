// JavaScript's collections, written in the JavaScript that the analysis follows, so that what a
// patch keeps in them is tracked as exactly as a variable. Each is parsed when first called.

const COLLECTION = `
  slots: {},
  get size() { return Object.keys(this.slots).length; },
  has(key) { return key in this.slots; },
  delete(key) { const had = key in this.slots; delete this.slots[key]; return had; },
  clear() { for (const key in this.slots) delete this.slots[key]; },
  entries() { return Object.values(this.slots); },
  keys() { return this.entries().map((entry) => entry[0]); },
  values() { return this.entries().map((entry) => entry[1]); },
  forEach(visit) { for (const entry of this.entries()) visit(entry[1], entry[0], this); },`;

const MAP = `(entries) {
  const map = { ${COLLECTION}
    get(key) { return this.slots[key]?.[1]; },
    set(key, value) { this.slots[key] = [key, value]; return this; },
    '@elements'() { return this.entries(); },
    '@@iterator'() { return this.entries(); },
    [Map]: true,
  };
  if (entries) for (const entry of entries) map.set(entry[0], entry[1]);
  return map;
}`;

const SET = `(values) {
  const set = { ${COLLECTION}
    add(value) { this.slots[value] = [value, value]; return this; },
    '@elements'() { return this.values(); },
    '@@iterator'() { return this.values(); },
    [Set]: true,
  };
  if (values) for (const value of values) set.add(value);
  return set;
}`;

/** Applies the standard decorators of one class or element, the nearest first. */
const DECORATE = `(decorators, value, kind, name, isStatic) {
  const changes = [], initializers = [];
  const access = {
    has: (object) => name in object,
    get: (object) => object[name],
    set(object, next) { object[name] = next; },
  };
  const addInitializer = (initializer) => { initializers.push(initializer); };
  const isPrivate = typeof name === 'string' && name.startsWith('#');
  for (const decorator of decorators.toReversed()) {
    const context = { kind, name, static: isStatic, private: isPrivate, access, addInitializer };
    const result = decorator(value, context);
    if (result === undefined) continue;
    if (kind === 'field') changes.unshift(result);
    else if (kind !== 'accessor') value = result;
    else {
      value = { get: result.get ?? value.get, set: result.set ?? value.set };
      if (result.init) changes.unshift(result.init);
    }
  }
  return {
    value,
    initial(self, first) { for (const change of changes) first = change.call(self, first); return first; },
    finish(self) { for (const initializer of initializers) initializer.call(self); },
  };
}`;

/** Hands each element of anything with a `Symbol.iterator` to `consumer`. */
const ITERATE = `(iterable, consumer) {
  const iterator = iterable['@@iterator']();
  if (iterator['@run']) iterator['@run'](consumer);
  else if (Array.isArray(iterator)) for (const item of iterator) __yield(consumer, item);
  else {
    let isDone = false;
    try {
      for (let step = iterator.next(); !step.done; step = iterator.next()) __yield(consumer, step.value);
      isDone = true;
    } finally {
      if (!isDone) iterator.return?.();
    }
  }
}`;

const GENERATOR = `(body) {
  let isSpent = false;
  return {
    '@@iterator'() { return this; },
    '@run'(consumer) { if (isSpent) return; isSpent = true; body(consumer); },
    next() { return __unfollowed('calling a generator step by step', body); },
  };
}`;

const DEFINE_PROPERTY = `(object, key, { get, set, value }) {
  if (get) __copy(object, { get [key]() { return get.call(this); } });
  if (set) __copy(object, { set [key](next) { set.call(this, next); } });
  if (!get && !set) object[key] = value;
  return object;
}`;

const SORT = `(compare = (a, b) => ('' + a > '' + b ? 1 : 0)) {
  for (let i = 1; i < this.length; i++)
    for (let j = i; j > 0 && compare(this[j - 1], this[j]) > 0; j--) [this[j - 1], this[j]] = [this[j], this[j - 1]];
  return this;
}`;

const TYPED_ARRAY =
  "(source = 0) { return typeof source === 'number' ? Array(source).fill(0) : [...source]; }";

const error = (name: string): [string, string] => [
  name,
  `(message = '', options) { return { name: '${name}', message, cause: options?.cause, [Error]: true, [${name}]: true }; }`,
];
const IDENTITY = '(value) { return value; }';

/** Parameters and body, by external name. `Array#map` is a method of arrays. */
export const LIBRARY_SOURCE: ReadonlyMap<string, string> = new Map(
  Object.entries({
    defineInC: '(file, name, standIn) { return standIn ?? (() => 0); }',
    'Array#push':
      '(...items) { for (const item of items) this[this.length] = item; return this.length; }',
    'Array#pop':
      '() { if (this.length === 0) return; const last = this[this.length - 1]; this.length--; return last; }',
    'Array#shift': '() { return this.splice(0, 1)[0]; }',
    'Array#unshift': '(...items) { this.splice(0, 0, ...items); return this.length; }',
    'Array#at': '(index) { return this[index < 0 ? this.length + index : index]; }',
    'Array#forEach': '(visit) { let i = 0; for (const item of this) visit(item, i++, this); }',
    'Array#map':
      '(change) { const out = []; let i = 0; for (const item of this) { out[i] = change(item, i, this); i++; } return out; }',
    'Array#flatMap': '(change) { return this.map(change).flat(); }',
    'Array#flat': '() { return [].concat(...this); }',
    'Array#concat':
      '(...parts) { const out = [...this]; for (const part of parts) if (Array.isArray(part)) for (const item of part) out.push(item); else out.push(part); return out; }',
    'Array#filter':
      '(test) { const out = []; let i = 0; for (const item of this) if (test(item, i++, this)) out.push(item); return out; }',
    'Array#findIndex':
      '(test) { let i = 0; for (const item of this) { if (test(item, i, this)) return i; i++; } return -1; }',
    'Array#find':
      '(test) { let i = 0; for (const item of this) if (test(item, i++, this)) return item; }',
    'Array#findLast': '(test) { return this.toReversed().find(test); }',
    'Array#some': '(test) { return this.findIndex(test) >= 0; }',
    'Array#every': '(test) { return this.findIndex((item, i) => !test(item, i, this)) < 0; }',
    'Array#findLastIndex':
      '(test) { let found = -1; this.forEach((item, i) => { if (test(item, i, this)) found = i; }); return found; }',
    'Array#indexOf':
      '(wanted, from = 0) { if (from < 0) from += this.length; return this.findIndex((item, i) => i >= from && item === wanted); }',
    'Array#lastIndexOf': '(wanted) { return this.findLastIndex((item) => item === wanted); }',
    'Array#includes': '(wanted, from) { return this.indexOf(wanted, from) >= 0; }',
    'Array#reduce':
      '(step, ...start) { let has = start.length > 0, sum = start[0], i = 0; for (const item of this) { sum = has ? step(sum, item, i, this) : item; has = true; i++; } return sum; }',
    'Array#reduceRight':
      '(step, ...start) { return this.toReversed().reduce((sum, item, i) => step(sum, item, this.length - 1 - i, this), ...start); }',
    'Array#slice':
      '(from = 0, to = Infinity) { if (from < 0) from += this.length; if (to < 0) to += this.length; return this.filter((_, i) => i >= from && i < to); }',
    'Array#splice': `(from, count = Infinity, ...items) {
      if (from < 0) from += this.length;
      const removed = this.slice(from, from + count);
      const rest = [...items, ...this.slice(from + count)];
      if (from < this.length) this.length = from;
      for (const item of rest) this.push(item);
      return removed;
    }`,
    'Array#toReversed': '() { return this.map((_, i) => this[this.length - 1 - i]); }',
    'Array#reverse':
      '() { this.toReversed().forEach((item, i) => { this[i] = item; }); return this; }',
    'Array#fill':
      '(value, from = 0, to = Infinity) { this.forEach((_, i) => { if (i >= from && i < to) this[i] = value; }); return this; }',
    'Array#keys': '() { return this.map((_, i) => i); }',
    // An iterator is a copy of the elements, which `next` takes from.
    'Array#values': '() { return [...this]; }',
    'Array#@@iterator': '() { return [...this]; }',
    'Array#next': '() { return { done: this.length === 0, value: this.shift() }; }',
    'Array#sort': SORT,
    'Array#toSorted': '(compare) { return [...this].sort(compare); }',
    'Array#toSpliced': '(...args) { const out = [...this]; out.splice(...args); return out; }',
    'Array#with':
      '(index, value) { const out = [...this]; out[index < 0 ? this.length + index : index] = value; return out; }',
    'Array#entries': '() { return this.map((item, i) => [i, item]); }',
    'Array#join':
      '(between = ",") { return this.reduce((text, item, i) => text + (i > 0 ? between : "") + (item ?? ""), ""); }',
    Array:
      '(...items) { if (items.length !== 1) return items; const out = []; out.length = items[0]; return out; }',
    'Array.of': '(...items) { return items; }',
    'Array.from': `(source, change) {
      const isLength = !Array.isArray(source) && typeof source !== 'string' && !('@@iterator' in source) && Object.hasOwn(source, 'length');
      const items = isLength ? Array(source.length) : [...source];
      return change ? items.map((item, i) => change(item, i)) : items;
    }`,
    'Object.values': '(object) { return Object.keys(object).map((key) => object[key]); }',
    'Object.entries': '(object) { return Object.keys(object).map((key) => [key, object[key]]); }',
    'Object.fromEntries':
      '(entries) { const out = {}; for (const entry of entries) out[entry[0]] = entry[1]; return out; }',
    'Object.assign':
      '(target, ...sources) { for (const source of sources) if (source) for (const key in source) target[key] = source[key]; return target; }',
    'Object.hasOwn': '(object, key) { return key in object; }',
    'Object#hasOwnProperty': '(key) { return key in this; }',
    'Object.create':
      '(prototype) { const out = {}; if (prototype) { __copy(out, prototype); out["@prototype"] = prototype; } return out; }',
    'Object.prototype.hasOwnProperty.call': '(object, key) { return key in object; }',
    'Object.is': '(a, b) { return a === b; }',
    'Object.getOwnPropertyNames': '(object) { return Object.keys(object); }',
    'Object.defineProperty': DEFINE_PROPERTY,
    'Reflect.apply': '(callee, receiver, args) { return __call(callee, receiver, args); }',
    'Object.freeze': IDENTITY,
    'Object.seal': IDENTITY,
    'Function#call': '(receiver, ...args) { return __call(this, receiver, args); }',
    'Function#apply': '(receiver, args = []) { return __call(this, receiver, args); }',
    'Function#bind':
      '(receiver, ...first) { return (...rest) => __call(this, receiver, [...first, ...rest]); }',
    'Math.min': '(...all) { return all.reduce((a, b) => (a < b ? a : b)); }',
    'Math.max': '(...all) { return all.reduce((a, b) => (a > b ? a : b)); }',
    'Math.abs': '(x) { return x < 0 ? -x : x; }',
    '@decorate': DECORATE,
    '@generator': GENERATOR,
    '@iterate': ITERATE,
    '@accessors':
      '(key) { return { get() { return this[key]; }, set(value) { this[key] = value; } }; }',
    '@adopt':
      '(self, made) { const own = {}; __copy(own, self); __copy(self, made); __copy(self, own); self["@base"] = made; }',
    Boolean: '(value) { return !!value; }',
    Number: '(value) { return +value; }',
    String: '(value) { return "" + value; }',
    BigInt: '(value) { return +value; }',
    Symbol: '() { return {}; }',
    Map: MAP,
    WeakMap: MAP,
    Set: SET,
    WeakSet: SET,
    ...Object.fromEntries(['Error', 'RangeError', 'TypeError'].map(error)),
    ...Object.fromEntries(
      ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Float64'].map((type) => [
        `${type}Array`,
        TYPED_ARRAY,
      ]),
    ),
  }),
);

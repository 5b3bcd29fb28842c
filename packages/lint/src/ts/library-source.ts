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
  };
  if (entries) for (const entry of entries) map.set(entry[0], entry[1]);
  return map;
}`;

const SET = `(values) {
  const set = { ${COLLECTION}
    add(value) { this.slots[value] = [value, value]; return this; },
    '@elements'() { return this.values(); },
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

const ERROR = '(message) { return { message, [Error]: true }; }';
const IDENTITY = '(value) { return value; }';

/** Parameters and body, by external name. `Array#map` is a method of arrays. */
export const LIBRARY_SOURCE: ReadonlyMap<string, string> = new Map(
  Object.entries({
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
    'Array#indexOf': '(wanted) { return this.findIndex((item) => item === wanted); }',
    'Array#includes': '(wanted) { return this.indexOf(wanted) >= 0; }',
    'Array#reduce':
      '(step, ...start) { let has = start.length > 0, sum = start[0], i = 0; for (const item of this) { sum = has ? step(sum, item, i, this) : item; has = true; i++; } return sum; }',
    'Array#reduceRight': '(...args) { return this.toReversed().reduce(...args); }',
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
    'Array#values': '() { return this; }',
    'Array#entries': '() { return this.map((item, i) => [i, item]); }',
    'Array#join':
      '(between = ",") { return this.reduce((text, item, i) => text + (i > 0 ? between : "") + item, ""); }',
    Array:
      '(...items) { if (items.length !== 1) return items; const out = []; out.length = items[0]; return out; }',
    'Array.of': '(...items) { return items; }',
    'Array.from': `(source, change) {
      const isLength = !Array.isArray(source) && !('@elements' in source) && Object.hasOwn(source, 'length');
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
    'Object.create': '(prototype) { return { ...prototype }; }',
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
    '@accessors':
      '(key) { return { get() { return this[key]; }, set(value) { this[key] = value; } }; }',
    '@adopt': '(self, made) { __copy(self, { ...made, ...self }); }',
    Boolean: '(value) { return !!value; }',
    Number: '(value) { return +value; }',
    String: '(value) { return "" + value; }',
    Symbol: '() { return {}; }',
    Map: MAP,
    WeakMap: MAP,
    Set: SET,
    WeakSet: SET,
    Error: ERROR,
    RangeError: ERROR,
    TypeError: ERROR,
  }),
);

// The mails of `git format-patch`. Their prose may quote a diff, which is no part of the series.

/** git puts a commit's id after `From`, and mail archives an address. */
const MAIL_START = /^(?=From \S+ +\w{3} \w{3} +\d+ \d\d:\d\d:\d\d \d{4})/m;
const LETTER_END = /^(-- *|Subject: .*)$/m;
const COVER_LETTER = /^(?:.+\n)*?Subject: \[[^\]\n]*\b0+\/\d+\]/;
const DIFFSTAT_TOTAL = /^ \d+ files? changed/m;
const FILE_HEADER = /^(diff --git |--- .*\n\+\+\+ )/m;

/** Where the diff of one mail starts, or 0 if it is not laid out as git does it. */
function diffStart(mail: string): number {
  const letterStart = COVER_LETTER.exec(mail)?.[0].length;
  if (letterStart !== undefined) {
    const length = mail.slice(letterStart).search(LETTER_END);
    return length < 0 ? mail.length : letterStart + length;
  }
  const separator = mail.search(/^--- *$/m);
  const stat = separator < 0 ? -1 : mail.slice(separator).search(DIFFSTAT_TOTAL);
  const from = stat < 0 ? 0 : separator + stat;
  const header = FILE_HEADER.exec(mail.slice(from));
  return header?.[0] === 'diff --git ' ? from + header.index : 0;
}

/** Empties the lines of cover letters and commit messages, so that the rest keep their numbers. */
export function withoutProse(text: string): string {
  return text
    .split(MAIL_START)
    .map((mail) => {
      const start = mail.startsWith('From ') ? diffStart(mail) : 0;
      // The first line stays, to end a hunk of the mail before.
      return mail.slice(0, start).replace(/\n[^\n]+/g, '\n') + mail.slice(start);
    })
    .join('');
}

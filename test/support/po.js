export const HEADER = 'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=UTF-8\\n"\n'

/** A PO file of these translations. */
export const po = (translations, header = HEADER) =>
  header +
  Object.entries(translations)
    .map(([source, text]) => `\nmsgid ${JSON.stringify(source)}\nmsgstr ${JSON.stringify(text)}\n`)
    .join('')

const SYNTAX = /(\{\w+\}|\{\w+, \w+,?|(?:\bone|\bother|=\d+) \{|<\/?\w+>)/

/** Turns every Latin letter of a message into a Cyrillic one, so that any Latin left in a page was not translated. */
export const pseudo = (source) =>
  source
    .split(SYNTAX)
    .map((part, index) =>
      index % 2
        ? part
        : part.replace(/[a-z]/gi, (letter) => String.fromCharCode(0x3cf + letter.toLowerCase().charCodeAt(0))),
    )
    .join('')

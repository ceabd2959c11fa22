// Package load reads access data from the files that identity systems and
// spreadsheets export.
//
// [Grants] reads who holds which permission, which is all that most miners need.
// [Attributes], [Usage] and [Roles] read what fills a miner.TopDown, and
// [Conflicts] reads separation of duty for miner.Limits. [Config] reads back what
// package export wrote.
//
// All take text or an .xlsx workbook, plain or in gzip. They work out the
// encoding, the separator, the titles above the header, the layout and the
// columns from the first rows, and then stream the rest, so memory grows with
// the result. Only a workbook and JSON are held whole. [Options] override each
// guess, and [Options.Notify] hears of each guess and each skipped line.
//
// The input may be read from another goroutine, but never after the call returns.
//
// In access control a wrong guess is worse than a question. Where a file can be
// read in two ways, the answer is an [*Error] with the line, the column and the
// option that settles it, and never a partial result.
//
// Names are text, so 007 keeps its zeros. Space around a name is dropped and
// Unicode is normalised to NFC. Two names that differ only in letter case are an
// error until [Options.Case] says whether they are one.
package load

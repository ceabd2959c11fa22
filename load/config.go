package load

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/table"
	"example.com/rolemine/miner"
)

// Config reads what export.JSON or export.CSV wrote, also after it was
// compressed, or a spreadsheet saved it in another encoding, with another
// separator or as a workbook. It reads a Config that encoding/json wrote, too. o
// may be nil.
//
// Names come back exactly as they were written, so [Options.Case] and the
// options for columns do not apply. A malformed Config, an unknown field and a
// later version of the format are refused.
//
// The error is an [*Error].
func Config(r io.Reader, o *Options) (*miner.Config, error) {
	in, err := newInput(o, "")
	if err != nil {
		return nil, err
	}
	c, err := in.readConfig(r)
	if cause, ok := errors.AsType[*stored.Error](err); ok {
		return nil, in.fail(cause.Line, cause.Column-1, "", "%s", cause.Cause)
	}
	return c, in.located(err)
}

func (in *input) readConfig(r io.Reader) (*miner.Config, error) {
	isHeader := func(row table.Row) bool { return stored.IsHeader(row.Cells) }
	file, err := in.open(r, func(sample []table.Row) bool { return slices.ContainsFunc(sample, isHeader) })
	if err != nil {
		return nil, err
	}
	if stored.IsJSON(file.Start()) {
		text, err := file.Bytes()
		if err != nil {
			return nil, err
		}
		return stored.ReadJSON(bytes.NewReader(text))
	}
	if err := in.start(file); err != nil {
		return nil, err
	}
	// Without a header, the first row is offered as one, and refused.
	in.header = in.sample[max(slices.IndexFunc(in.sample, isHeader), 0)]
	var facts stored.Table
	if err := facts.Add(in.header.Line, in.header.Cells); err != nil {
		in.header = table.Row{}
		return nil, err
	}
	if err := in.each(func(row *table.Row) error { return facts.Add(row.Line, row.Cells) }); err != nil {
		return nil, err
	}
	return facts.Config()
}

package load

import (
	"cmp"
	"strings"
)

// A Reading says how a table was understood. [Options.Inspect] receives it.
type Reading struct {
	Table      string // for Roles: "members", "permissions" or "inherits"
	Format     string // such as "text separated by commas" or "a drawn table"
	HeaderLine int    // from 1, or NoHeader
	Layout     Layout // GuessLayout if an error came first, or the kind of table has no layouts
	Columns    []Column
}

// A Column is one column of a [Reading].
type Column struct {
	Name string // its header, or else its number from 1
	Part string // in words for people, such as "user" or "detail of the user"
}

// A part is what a column is to its table.
type part int

const (
	undecided   part = iota
	ignored          // by Options.IgnoreColumns
	subjectPart      // it holds the users, or whatever else the rows are about
	objectPart       // it holds the permissions
	piecePart        // it holds a piece of their names
	furtherPart      // it holds more permissions
	markPart         // it is one permission of a wide sheet
	attributePart
	countPart
	timePart
	changePart
	validityPart // it says whether or when a row is in force
	kindPart     // it tells users from groups

	// A column that is not read has one of these.
	detailPart
	subjectDetail
	objectDetail
	constantPart
	unexplained
)

func (p part) isRead() bool { return ignored < p && p < detailPart }

// describe words a part, given the nouns for a table's subjects and objects.
func (p part) describe(subject, object string) string {
	return [...]string{
		undecided:     "undecided",
		ignored:       "ignored, as the options say",
		subjectPart:   subject,
		objectPart:    object,
		piecePart:     "piece of the " + object,
		furtherPart:   "further " + object,
		markPart:      "marks for one " + object,
		attributePart: "attribute",
		countPart:     "count",
		timePart:      "time",
		changePart:    "grant or revocation",
		validityPart:  "validity",
		kindPart:      "kind of member",
		detailPart:    "detail",
		subjectDetail: "detail of the " + subject,
		objectDetail:  "detail of the " + object,
		constantPart:  "the same in every row",
		unexplained:   "not read, and not shown to be detail",
	}[p]
}

// inspect tells Options.Inspect what is known of the table.
func (in *input) inspect() {
	if in.Inspect == nil || in.rows == nil {
		return
	}
	r := Reading{Table: in.name, Format: in.rows.Format, HeaderLine: cmp.Or(in.header.Line, NoHeader)}
	r.Layout = in.arrangement
	for c, p := range in.parts {
		if p == undecided && in.arrangement == Lists {
			p = objectPart
		}
		if in.header.Cell(c) != "" || in.some(c, isFilled) {
			r.Columns = append(r.Columns, Column{strings.Clone(in.label(c)), p.describe(in.subjectNoun, in.objectNoun)})
		}
	}
	in.Inspect(r)
}

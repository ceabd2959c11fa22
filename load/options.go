package load

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"example.com/rolemine/load/internal/table"
)

// Options override what the readers would guess. Nil and the zero value leave
// everything to them. They are not changed, so one value serves many files.
//
// A column is named by its header, in any case and spacing, or by its place, as
// in "#2". A reader ignores the options that its kind of table has no use for.
type Options struct {
	// Encoding is a name such as "windows-1251" or "shift_jis". Without it, text
	// is UTF-8, UTF-16, UTF-32 with a byte-order mark, or Windows-1252.
	Encoding string
	// Separator is the ASCII character between cells. A space stands for any run
	// of spaces and tabs.
	Separator rune
	// Sheet names the sheet of a workbook.
	Sheet string
	// Comment begins a line that is not data, or is None. Without it that is "#",
	// but a line that could also be a row of the table is not skipped unasked.
	Comment string
	// HeaderLine is the line of the header, from 1, or NoHeader. What stands
	// above it is skipped.
	HeaderLine int
	// Layout is the arrangement of the table.
	Layout Layout

	// UserColumn holds the users. For Attributes it holds what is described,
	// which may be permissions.
	UserColumn string
	// PermissionColumns together name a permission, as application and
	// entitlement do. Their cells are joined by colons.
	PermissionColumns []string
	// FurtherColumns hold more permissions, or roles, each independent of the
	// others, as "Licenses" does beside "Groups".
	FurtherColumns []string
	// RoleColumn holds the roles in each table of Roles, and JuniorColumn the
	// roles that those inherit.
	RoleColumn, JuniorColumn string
	// CountColumn holds the times that a permission was used. With None, each row
	// is one use.
	CountColumn string
	// TimeColumn holds the time of an event, or of the last use.
	TimeColumn string
	// ChangeColumn tells grants from revocations in a History. With None, each
	// row is a grant.
	ChangeColumn string
	// HeldColumn says, as yes or no, whether a row is in force, or in a log
	// whether it succeeded. It may be None.
	HeldColumn string
	// FromColumn and UntilColumn hold the first and the last day on which a row
	// is in force. Either may be None.
	FromColumn, UntilColumn string
	// IgnoreColumns are read as if they were not there.
	IgnoreColumns []string
	// FillDown names the columns in which a blank cell or a ditto mark means "as
	// above". With just None, a blank cell always means nothing.
	FillDown []string

	// ValueSeparator stands between several values in one cell, as a line break
	// does. With None, every cell is one value.
	ValueSeparator string
	// Yes and No are marks for a wide sheet, HeldColumn or ChangeColumn, in any
	// case. They are added to the usual ones, and override them.
	Yes, No []string
	// Case says what to make of names that differ only in letter case.
	Case Case
	// Verbatim takes names as they are spelled, also those that look like a word
	// for nothing ("NULL"), like damage ("m?ller", "1E+11") or like another name
	// with other spaces. It also reads text that is struck through, and a row that
	// looks like the heading of a section.
	Verbatim bool
	// Nesting says what to make of a group that is a member of another.
	Nesting Nesting
	// Day is the day on which validity dates are judged. Zero means today.
	Day time.Time
	// DateLayout is the layout of dates and times, as for [time.Parse].
	DateLayout string
	// LookBack is how long before the latest date of a log its events still
	// count, for History, LastUse and Usage. Zero means all of it.
	LookBack time.Duration
	// Decimal is the decimal mark of counts: '.' or ','.
	Decimal rune

	// MaxBytes limits the input after decompression. Zero means 2 GiB. More than
	// that also lifts the limits on the parts of a workbook, and on how tightly a
	// file is packed.
	MaxBytes int64
	// MaxLineBytes limits a line of text, and a quoted cell. Zero means 16 MiB.
	MaxLineBytes int64
	// MaxCells limits the cells, empty ones included. Zero means 500 million.
	MaxCells int64

	// Notify hears of each guess, and of each skipped line that is not blank. It
	// is called on the caller's goroutine, before the reader returns.
	Notify func(Note)
	// Inspect hears once for each table how it was read, also if an error follows.
	// It is called as Notify is.
	Inspect func(Reading)
}

const (
	// None turns off the guess of an option that is a string.
	None = "none"
	// NoHeader is the HeaderLine of a table that begins with its data.
	NoHeader = -1
)

// A Layout is the arrangement of a table.
type Layout int

// The layouts, as they hold grants.
const (
	GuessLayout Layout = iota
	Long               // a user and a permission in each row, in columns of their own
	Wide               // users down, permissions across, and marks where they meet
	Lists              // a user and then any number of permissions in each row
)

// String returns "long", "wide" or "lists", and "guess" for any other value.
func (l Layout) String() string {
	return cmp.Or(map[Layout]string{Long: "long", Wide: "wide", Lists: "lists"}[l], "guess")
}

// A Nesting is a treatment of groups that are members of other groups.
type Nesting int

// The treatments of nested groups. They hold for Grants and the members of Roles.
const (
	RefuseNesting Nesting = iota // a member that is plainly a group is an error
	ExpandNesting                // its members get what it holds, through any depth or cycle, and it is no user
	KeepNesting                  // every member is a user
)

// A Case is a treatment of names that differ only in letter case. They are one
// account in Active Directory, and two on Unix.
type Case int

// The treatments of letter case. They hold for users, permissions and roles.
const (
	RefuseMixedCase Case = iota // two such names in one input are an error
	FoldCase                    // every name is put in lower case, so separate files still join
	KeepCase                    // they are different names
)

// A Note tells of a guess or of a skipped line.
type Note struct {
	Table   string // for Roles: "members", "permissions" or "inherits"
	Line    int    // from 1, or 0 for the whole input
	Skipped bool   // the line was left out; otherwise this is a guess
	Warning bool   // the result may be wrong, so a person should check; otherwise the note is routine
	Text    string
	Option  string // the field of Options that overrides it, if any
}

// String returns the text, after its place.
func (n Note) String() string { return place(n.Table, n.Line, "") + n.Text }

// An Error says where and why an input cannot be read. Every error of this
// package is one.
type Error struct {
	Table  string // for Roles: "members", "permissions" or "inherits"
	Line   int    // from 1, or 0 for the whole input; in a workbook, the row
	Column string // its header, or else its number from 1; "" for the whole line
	Cause  string // it names an option as in "Options.Case"
	Option string // the field of Options that settles the matter, if any

	err error
}

// Error returns the cause, after its place.
func (e *Error) Error() string { return place(e.Table, e.Line, e.Column) + e.Cause }

// Unwrap returns the error of the [io.Reader], if that is what failed.
func (e *Error) Unwrap() error { return e.err }

func place(tableName string, line int, column string) string {
	var parts []string
	if tableName != "" {
		parts = append(parts, tableName+" table")
	}
	if line > 0 {
		parts = append(parts, fmt.Sprint("line ", line))
	}
	if column != "" {
		parts = append(parts, "column "+quote(column))
	}
	if parts == nil {
		return ""
	}
	return strings.Join(parts, ", ") + ": "
}

// resolved returns a copy of o with its defaults, or says which field is wrong.
func (o *Options) resolved() (Options, error) {
	var r Options
	if o != nil {
		r = *o
	}
	for _, field := range []struct {
		name, want string
		wrong      bool
	}{
		{"Separator", "a tab or a printable ASCII character other than a quote",
			r.Separator != 0 && !table.CanSeparate(r.Separator)},
		{"HeaderLine", "a line, 0 or NoHeader", r.HeaderLine < NoHeader},
		{"Layout", "GuessLayout, Long, Wide or Lists", r.Layout < GuessLayout || r.Layout > Lists},
		{"Case", "RefuseMixedCase, FoldCase or KeepCase", r.Case < RefuseMixedCase || r.Case > KeepCase},
		{"Nesting", "RefuseNesting, ExpandNesting or KeepNesting",
			r.Nesting < RefuseNesting || r.Nesting > KeepNesting},
		{"LookBack", "0 or more", r.LookBack < 0},
		{"Decimal", "'.' or ','", r.Decimal != 0 && r.Decimal != '.' && r.Decimal != ','},
		{"MaxBytes", "0 or more", r.MaxBytes < 0},
		{"MaxLineBytes", "0 or more", r.MaxLineBytes < 0},
		{"MaxCells", "0 or more", r.MaxCells < 0},
	} {
		if field.wrong {
			return r, &Error{Cause: "Options." + field.name + " must be " + field.want, Option: field.name}
		}
	}
	r.MaxBytes = cmp.Or(r.MaxBytes, table.DefaultMaxBytes)
	r.MaxLineBytes = cmp.Or(r.MaxLineBytes, 16<<20)
	r.MaxCells = cmp.Or(r.MaxCells, 500_000_000)
	return r, nil
}

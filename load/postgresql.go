package load

import (
	"context"
	"database/sql"
	_ "embed" // for the query
	"io"
	"slices"
	"strings"
)

//go:embed postgresql.sql
var postgresQuery string

// PostgreSQLQuery returns the query that [PostgreSQL] runs, and whose result
// [PostgreSQLDump] reads. It is one SELECT on the catalogs, which any user may run.
func PostgreSQLQuery() string { return postgresQuery }

// PostgreSQL reads who may do what in the database to which db is connected,
// through any driver. o may be nil.
//
// The users are the roles that can log in. The permissions are the privileges
// on tables, views, sequences and schemas, named as in "sales.orders:select" and
// "sales:usage", and held as has_table_privilege and its kin see it: directly, by
// inheritance or through PUBLIC. The other roles that carry any are
// TopDown.Current, with PUBLIC as "public". Names are exactly the server's.
//
// Superusers are left out with a warning, and accounts that have expired or may
// open no connection with a note. Other warnings name those who hold what is not
// covered, such as privileges on columns, on functions or in other databases.
//
// Of the Options, it uses Day, the limits and Notify. The error is an [*Error],
// which wraps that of the driver or the context.
func PostgreSQL(ctx context.Context, db *sql.DB, o *Options) (*Snapshot, error) {
	in, err := newInput(o, "")
	if err != nil {
		return nil, err
	}
	if db == nil {
		return nil, in.fail(0, wholeLine, "", "the database is nil")
	}
	failed := func(err error) error {
		if ctx.Err() != nil {
			err = ctx.Err() // drivers word it in their own ways
		}
		return &Error{Cause: "cannot query the database: " + err.Error(), err: err}
	}
	rows, err := db.QueryContext(ctx, postgresQuery)
	if err != nil {
		return nil, failed(err)
	}
	defer func() { _ = rows.Close() }() // Err reports what matters
	d := newPostgresDump(in)
	for rows.Next() {
		var f postgresFact
		if err := rows.Scan(&f.fact, &f.role, &f.kind, &f.schema, &f.name, &f.privilege, &f.detail); err != nil {
			return nil, failed(err)
		}
		if err := d.read(0, f); err != nil {
			return nil, err
		}
	}
	if err := rows.Err(); err != nil {
		return nil, failed(err)
	}
	return d.finish()
}

const postgresFirstColumn = "rolemine_fact"

var postgresColumns = []string{postgresFirstColumn, "role", "kind", "schema", "name", "privilege", "detail"}

// PostgreSQLDump is like [PostgreSQL], but reads the result of [PostgreSQLQuery]
// as "psql --csv" writes it. The last row counts the others, so a file that is
// cut short or filtered is refused.
func PostgreSQLDump(r io.Reader, o *Options) (*Snapshot, error) {
	in, err := newInput(o, "")
	if err != nil {
		return nil, err
	}
	file, err := in.open(r, nil)
	if err != nil {
		return nil, err
	}
	if err := in.start(file); err != nil {
		return nil, err
	}
	var d *postgresDump
	for row := range in.rows.All() {
		cell := func(i int) string { return strings.Clone(row.Cell(i)) }
		switch {
		case row.Comment:
		case d != nil:
			err = d.read(row.Line, postgresFact{cell(0), cell(1), cell(2), cell(3), cell(4), cell(5), cell(6)})
		case slices.Equal(row.Cells[:min(len(row.Cells), len(postgresColumns))], postgresColumns):
			d = newPostgresDump(in)
		default:
			in.skip(row.Line, "", "a line above the header")
		}
		if err != nil {
			return nil, err
		}
	}
	if err := in.rows.Err(); err != nil {
		return nil, in.located(err)
	}
	if d == nil {
		return nil, in.fail(1, wholeLine, "",
			"the input is not what psql --csv prints for rolemine's query: it lacks the header %s",
			strings.Join(postgresColumns, ","))
	}
	return d.finish()
}

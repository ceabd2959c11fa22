package main

import (
	"context"
	"strings"

	"example.com/rolemine/matrix"
)

// memory is a database for the sake of the example.
type memory struct {
	grants    map[matrix.Grant]bool
	directory matrix.Attributes
	record    []byte
}

// smallFirm has three departments, and a trial of a tool that some people from each took part in.
func smallFirm() *memory {
	m := &memory{grants: map[matrix.Grant]bool{}, directory: matrix.Attributes{}}
	m.hire("ann bob cy di eve fay", "Engineering", "mail wiki code build logs")
	m.hire("gus hal ida jo kim lee", "Finance", "mail wiki ledger invoices payroll")
	m.hire("max ned olu pam quy rob", "Sales", "mail wiki crm leads quotes")
	m.grant("ann bob gus hal max ned", "trial:chat trial:draw trial:notes trial:share")
	return m
}

func (m *memory) hire(users, department, permissions string) {
	for _, user := range strings.Fields(users) {
		m.directory[user] = map[string][]string{"department": {department}}
	}
	m.grant(users, permissions)
}

func (m *memory) grant(users, permissions string) {
	for _, user := range strings.Fields(users) {
		for _, permission := range strings.Fields(permissions) {
			m.grants[matrix.Grant{User: user, Permission: permission}] = true
		}
	}
}

func (m *memory) scanGrants(ctx context.Context, row func(user, permission string)) error {
	for g, held := range m.grants {
		if held {
			row(g.User, g.Permission)
		}
	}
	return ctx.Err()
}

func (m *memory) setGrant(_ context.Context, user, permission string, held bool) error {
	m.grants[matrix.Grant{User: user, Permission: permission}] = held
	return nil
}

func (m *memory) people(context.Context) (matrix.Attributes, error) { return m.directory, nil }

func (m *memory) load(context.Context) ([]byte, error) { return m.record, nil }

func (m *memory) save(_ context.Context, record []byte) error {
	m.record = record
	return nil
}

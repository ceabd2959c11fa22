package matrix_test

import (
	"fmt"
	"strings"

	"example.com/rolemine/matrix"
)

func ExampleFromMap() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "ledger"},
		"bo":  {"mail"},
		"cy":  nil,
	})
	fmt.Println(upa.Users(), upa.Permissions(), upa.Len())
	fmt.Println(upa.Has("bo", "ledger"))
	// Output:
	// [ann bo cy] [ledger mail] 3
	// false
}

// A Builder takes rows as a query returns them, in any order and with repeats.
func ExampleBuilder() {
	var b matrix.Builder
	for _, row := range [][2]string{{"bo", "mail"}, {"ann", "mail"}, {"bo", "mail"}, {"ann", "ledger"}} {
		b.Add(row[0], row[1])
	}
	for grant := range b.Build().All() {
		fmt.Println(grant.User, grant.Permission)
	}
	// Output:
	// ann ledger
	// ann mail
	// bo mail
}

// Filter narrows the scope, here to one application.
func ExampleUPA_Filter() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"crm:read", "crm:write", "mail"},
		"bo":  {"mail"},
	})
	crm := upa.Filter(func(g matrix.Grant) bool { return strings.HasPrefix(g.Permission, "crm:") })
	fmt.Println(crm.Users(), crm.Permissions())
	// Output: [ann] [crm:read crm:write]
}

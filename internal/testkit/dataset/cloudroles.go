package dataset

import (
	"encoding/csv"
	"testing"
)

// CloudRoles returns the permissions of each of Google Cloud's predefined roles, as
// minertest.Firm takes them for its Definitions.
func CloudRoles(tb testing.TB) (definitions [][]string) {
	tb.Helper()
	rows, err := csv.NewReader(Open(tb, "cloud-roles/role_permissions.csv")).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	for i, row := range rows[1:] {
		if row[0] != rows[i][0] {
			definitions = append(definitions, nil)
		}
		last := len(definitions) - 1
		definitions[last] = append(definitions[last], row[1])
	}
	return definitions
}

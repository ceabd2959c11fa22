package matrix_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/matrix"
)

func ExampleLevels() {
	permissions := []string{"wiki:read", "wiki:write", "wiki:admin", "crm:read", "crm:admin", "badge"}
	implies := matrix.Levels(permissions, ":", "read", "write", "admin")
	for _, permission := range permissions {
		if weaker, found := implies[permission]; found {
			fmt.Println(permission, "implies", weaker)
		}
	}
	// Output:
	// wiki:write implies [wiki:read]
	// wiki:admin implies [wiki:write]
	// crm:admin implies [crm:read]
}

func TestLevelsOfAwkwardNames(t *testing.T) {
	permissions := []string{"a_read", "a_read", "a_read_write", "a_write", "b_overwrite", "b_read"}
	got := matrix.Levels(permissions, "_", "read", "write", "read_write", "read")
	want := matrix.Implications{"a_write": {"a_read"}, "a_read_write": {"a_write"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

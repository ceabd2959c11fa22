package load_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/load"
)

const (
	benchUsers  = 100_000
	benchGroups = 5000
)

// benchMembers puts each user in 20 groups.
func benchMembers() [][]int {
	rng := rand.New(rand.NewPCG(1, 2))
	members := make([][]int, benchGroups)
	for u := range benchUsers {
		first := rng.IntN(benchGroups)
		for i := range 20 {
			g := (first + i*i) % benchGroups
			members[g] = append(members[g], u)
		}
	}
	return members
}

func benchLDIF() (text []byte) {
	for u := range benchUsers {
		text = fmt.Appendf(text, "dn: uid=user%d,ou=people,dc=example,dc=com\nobjectClass: inetOrgPerson\nuid: user%[1]d\n"+
			"cn: User %[1]d\nsn: User\nmail: user%[1]d@example.com\ntitle: Job %d\nou: Unit %d\n\n", u, u%200, u%30)
	}
	for g, members := range benchMembers() {
		text = fmt.Appendf(text, "dn: cn=group%d,ou=groups,dc=example,dc=com\nobjectClass: groupOfNames\ncn: group%[1]d\n", g)
		if g%10 == 0 {
			text = fmt.Appendf(text, "member: cn=group%d,ou=groups,dc=example,dc=com\n", g+7)
		}
		for _, u := range members {
			text = fmt.Appendf(text, "member: uid=user%d,ou=people,dc=example,dc=com\n", u)
		}
		text = append(text, '\n')
	}
	return text
}

func benchSCIM() (text []byte) {
	const pageSize = 1000
	list := func(total int, resource func(i int)) {
		for start := 0; start < total; start += pageSize {
			text = fmt.Appendf(text, `{"totalResults":%d,"startIndex":%d,"Resources":[`, total, start+1)
			for i := range pageSize {
				resource(start + i)
				text = append(text, ',')
			}
			text = append(text[:len(text)-1], "]}\n"...)
		}
	}
	list(benchUsers, func(u int) {
		text = fmt.Appendf(text, `{"schemas":["urn:ietf:params:scim:schemas:core:2.0:User"],"id":"%036d",`+
			`"userName":"user%[1]d","active":true,"name":{"givenName":"U%[1]d","familyName":"User"},`+
			`"emails":[{"value":"user%[1]d@example.com","primary":true}],"title":"Job %d",`+
			`"urn:ietf:params:scim:schemas:extension:enterprise:2.0:User":{"department":"Unit %d"}}`, u, u%200, u%30)
	})
	members := benchMembers()
	list(benchGroups, func(g int) {
		text = fmt.Appendf(text, `{"id":"g%035d","displayName":"group%[1]d","members":[`, g)
		if g%10 == 0 {
			text = fmt.Appendf(text, `{"value":"g%035d","type":"Group"},`, g+7)
		}
		for _, u := range members[g] {
			text = fmt.Appendf(text, `{"value":"%036d","type":"User"},`, u)
		}
		text = append(text[:len(text)-1], "]}"...)
	})
	return text
}

// A dump has 100,000 users with six attributes, each directly in 20 of 5,000
// groups, a tenth of which hold another. It is in memory, and counts towards the
// peak. The targets are 5 s and 1 GB.
func BenchmarkSnapshot(b *testing.B) {
	for _, system := range []struct {
		name string
		dump func() []byte
		read func(io.Reader, *load.Options) (*load.Snapshot, error)
	}{{"LDIF", benchLDIF, load.LDIF}, {"SCIM", benchSCIM, load.SCIM}} {
		b.Run(system.name, func(b *testing.B) {
			text := bytes.Clone(system.dump())
			measure.Loop(b, func() {
				if s := must(system.read(bytes.NewReader(text), nil)); s.UPA.Len() < 20*benchUsers {
					b.Fatalf("read only %d grants", s.UPA.Len())
				}
			})
			b.ReportMetric(float64(len(text))/1e6, "input-MB")
		})
	}
}

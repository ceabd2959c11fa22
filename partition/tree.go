package partition

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Tree is one part of a matrix, measured alone, with the parts into which a
// drill-down has split it.
type Tree struct {
	Group                          Group // what sets it apart from its siblings; zero at the root
	Users, Permissions, Grants     int   // only users with a grant in the part count
	Similarity, Minability         float64
	SimilarityRisk, MinabilityRisk float64
	Parts                          []*Tree // in the order of their values
}

// DrillDown splits upa by its best attribute, then each part by the attribute
// that is best within it, and so on. A part stays whole once it meets
// c.Threshold, or no split makes its index rise or its risk fall by more than
// the sampling error. By Gain, it stays whole once no split is clearly better
// than a random one.
//
// Input, errors and precision are those of [Rank], except that below the first
// split a sampled index is within 0.02.
func (c Criteria) DrillDown(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Tree, error) {
	return withRanker(ctx, c, upa, td, func(r *ranker) (*Tree, error) { return r.drill(r.newMeter(), r.all) })
}

func (r *ranker) drill(meter *similarity.Meter, s scope) (*Tree, error) {
	whole, split, err := r.examine(meter, s)
	if err != nil {
		return nil, err
	}
	t := &Tree{
		Users: len(s.rows), Permissions: len(meter.Permissions(s.rows)), Grants: s.rows.Grants(),
		Similarity: whole.Similarity, SimilarityRisk: whole.SimilarityRisk,
		Minability: whole.Minability, MinabilityRisk: whole.MinabilityRisk,
	}
	if depth := len(s.path); depth > 0 {
		t.Group = s.path[depth-1]
	}
	if split == nil {
		return t, nil
	}
	for _, part := range s.narrow(r.run.Context(), *split) {
		branch, err := r.drill(meter, part)
		if err != nil {
			return nil, err
		}
		t.Parts = append(t.Parts, branch)
	}
	return t, nil
}

// examine measures a scope alone, and returns its best division, or nil if it stays whole.
func (r *ranker) examine(meter *similarity.Meter, s scope) (whole candidate, split *division, err error) {
	importance, err := r.importance(s.path)
	if err != nil {
		return whole, nil, err
	}
	whole.importance = []float64{importance}
	r.measure(meter, s, similarity.Split{Parts: []similarity.Part{s.rows}, Importance: whole.importance}, &whole)
	if r.MaxDepth > 0 && len(s.path) == r.MaxDepth || r.goodEnough(whole.Rating) {
		return whole, nil, r.run.Err()
	}
	candidates, err := r.rank(s, r.By == Gain)
	best := slices.IndexFunc(candidates, func(c candidate) bool { return r.improves(c, whole) })
	if err != nil || best < 0 {
		return whole, nil, err
	}
	return whole, &candidates[best].division, nil
}

// goodEnough reports whether a part with this rating needs no split.
func (c Criteria) goodEnough(r Rating) bool {
	switch {
	case c.By == Gain:
		return r.Similarity == 1
	case c.By.isRisk():
		return -c.By.merit(r) <= c.Threshold
	}
	return c.By.merit(r) >= cmp.Or(c.Threshold, 1)
}

// improves reports whether a split is better than leaving a part whole.
func (c Criteria) improves(split, whole candidate) bool {
	if c.By == Gain {
		return split.helps() && split.Gain >= c.Threshold
	}
	const rounding = 1e-9 // exact indices that are equal differ by less
	margin := max(split.margin, whole.margin, rounding)
	if c.By.isRisk() {
		margin *= whole.importance[0]
	}
	return len(split.division.present) > 1 && c.By.merit(split.Rating) > c.By.merit(whole.Rating)+margin
}

// String gives the tree as a table, one part to a line.
func (t *Tree) String() string {
	if t == nil {
		return ""
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "part\tusers\tpermissions\tgrants\tsimilarity (risk)\tminability (risk)")
	t.print(table, "", "")
	_ = table.Flush() // a strings.Builder does not fail
	return text.String()
}

// print writes t after the given branch, and its parts after the given indent.
func (t *Tree) print(w io.Writer, branch, indent string) {
	name := t.Group.String()
	if t.Group.Attribute == "" && branch == "" {
		name = describe(nil)
	}
	fmt.Fprintf(w, "%s%s\t%5d\t%11d\t%6d\t%.2f (%.2f)\t%.2f (%.2f)\n", branch, name,
		t.Users, t.Permissions, t.Grants, t.Similarity, t.SimilarityRisk, t.Minability, t.MinabilityRisk)
	for i, part := range t.Parts {
		if i < len(t.Parts)-1 {
			part.print(w, indent+"├─ ", indent+"│  ")
		} else {
			part.print(w, indent+"└─ ", indent+"   ")
		}
	}
}

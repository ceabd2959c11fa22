package metrics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
)

// Similarity returns the mean, over all pairs of users, of the permissions
// that both hold divided by those that either holds. Near 1, one role would
// serve nearly everyone (Colantonio, Di Pietro, Ocello, Verde: A new role
// mining framework to elicit business roles and to mitigate enterprise risk,
// Decision Support Systems).
//
// A user who holds nothing counts, at 0 against others and 1 against their
// like. With fewer than two users the result is 1.
//
// It is exact. Equal users, and permissions that nearly everyone holds, cost
// almost nothing; at worst the time grows with the sum over permissions of
// the square of their holders. [Indices] can sample instead.
func Similarity(ctx context.Context, upa *matrix.UPA) (float64, error) {
	return Indices{}.Similarity(ctx, upa)
}

// Minability returns the mean of [LocalMinability] over all grants, or 1 if
// there are none. Near 1, most grants fit in only one largest role, so the
// roles are plain to see; near 0, there are many to choose from.
//
// It is exact. The paper's count of triangles is cubic in the grants. This one
// merges equal users and equal permissions, and takes time in proportion to
// the sum over users of the cube of their permissions, or the reverse if that
// is less. So it grows linearly with users of a like kind, and a few dozen who
// hold nearly everything are counted apart. [Indices] can sample instead.
func Minability(ctx context.Context, upa *matrix.UPA) (float64, error) {
	return Indices{}.Minability(ctx, upa)
}

// LocalMinability returns a value from 0 to 1 for each grant, in the order of
// [matrix.UPA.All]. Two grants can share a role if each user also holds the
// other's permission. Of the grants that can share a role with a given one,
// the value is the fraction of pairs that can share one with each other, or 1
// if there is no pair. It is 1 just when the grant lies in one largest role only.
//
// It costs about as much as [Minability].
func LocalMinability(ctx context.Context, upa *matrix.UPA) ([]float64, error) {
	return withMeter(ctx, upa, func(m *similarity.Meter) ([]float64, error) {
		return m.Local(similarity.Whole(ctx, upa)), nil
	})
}

// Indices gives [Similarity] and [Minability] conditioned on a partition of the
// grants, the risks that follow from them, and sampled forms of all these. The
// zero value is exact, and measures the matrix as a whole.
//
// Each part is measured alone, over the users who have a grant in it. The
// conditioned index is the mean over the parts, weighted for similarity by
// their pairs of users (a lone user counts as one pair) and for minability by
// their grants. The risk is the same mean of
//
//	(1 − the part's index) × the part's importance
//
// Any split into tiny parts has indices near 1. To choose between splits, see
// package partition.
type Indices struct {
	// Part names the part to which a grant belongs, such as its user's
	// department or its permission's application. It is called once for each
	// grant, from the calling goroutine. Nil makes one part, named "", of all
	// grants and all users.
	Part func(matrix.Grant) string

	// Importance weighs the risk of each part by the harm that a mistake there
	// would do. A part that is not listed has importance 1.
	Importance map[string]float64

	// Error, if not 0, asks for an estimate that is off by less than this with
	// probability Confidence; for a risk, by less than Error times the largest
	// importance. It takes ln(2/(1−Confidence)) / (2·Error²) samples and a few
	// passes over the grants. The paper samples each part that often; here a
	// sample first draws its part, which keeps the bound at a fixed cost.
	Error      float64
	Confidence float64 // below 1; 0 means 0.95
	Seed       uint64  // the same seed gives the same estimate
}

// Similarity returns the similarity of upa, conditioned on the parts.
func (x Indices) Similarity(ctx context.Context, upa *matrix.UPA) (float64, error) {
	v, err := x.measure(ctx, upa, similarity.Similarity)
	return v.Index, err
}

// Minability returns the minability of upa, conditioned on the parts.
func (x Indices) Minability(ctx context.Context, upa *matrix.UPA) (float64, error) {
	v, err := x.measure(ctx, upa, similarity.Minability)
	return v.Index, err
}

// SimilarityRisk returns the risk of mistakes in managing organisational
// roles, those that a whole part shares. 0 is best.
func (x Indices) SimilarityRisk(ctx context.Context, upa *matrix.UPA) (float64, error) {
	v, err := x.measure(ctx, upa, similarity.Similarity)
	return v.Risk, err
}

// MinabilityRisk returns the risk of mistakes in managing functional roles,
// those that serve one task. 0 is best.
func (x Indices) MinabilityRisk(ctx context.Context, upa *matrix.UPA) (float64, error) {
	v, err := x.measure(ctx, upa, similarity.Minability)
	return v.Risk, err
}

func (x Indices) measure(ctx context.Context, upa *matrix.UPA, index similarity.Index) (similarity.Value, error) {
	return withMeter(ctx, upa, func(m *similarity.Meter) (similarity.Value, error) {
		if err := x.check(); err != nil {
			return similarity.Value{}, err
		}
		const (
			defaultConfidence = 0.95
			mostSamples       = math.MaxInt32 // beyond which the exact index is the cheaper
		)
		samples := similarity.Samples(x.Error, cmp.Or(x.Confidence, defaultConfidence))
		if samples > mostSamples { // as when Error is 0
			return m.Exact(index, x.split(ctx, upa)), nil
		}
		rng := search.New(ctx, x.Seed, 1).Rand(search.SimilaritySample)
		return m.Sample(index, x.split(ctx, upa), int(samples), rng), nil
	})
}

func (x Indices) check() error {
	if !(x.Error >= 0 && x.Error <= 1) {
		return fmt.Errorf("Error is %v: it must be from 0 to 1", x.Error)
	}
	if !(x.Confidence >= 0 && x.Confidence < 1) {
		return fmt.Errorf("Confidence is %v: it must be at least 0 and below 1, such as 0.99", x.Confidence)
	}
	for _, part := range slices.Sorted(maps.Keys(x.Importance)) {
		if err := similarity.CheckImportance(part, x.Importance[part]); err != nil {
			return err
		}
	}
	return nil
}

func (x Indices) split(ctx context.Context, upa *matrix.UPA) similarity.Split {
	whole := similarity.Whole(ctx, upa)
	if x.Part == nil {
		return similarity.Split{Parts: []similarity.Part{whole}, Importance: []float64{x.importance("")}}
	}
	var (
		s        similarity.Split
		lastName string
		last     = int32(-1) // a user's grants tend to share a part
	)
	users, permissions := upa.Users(), upa.Permissions()
	numbers := map[string]int32{}
	s.Parts, _ = similarity.Cut(ctx, whole, func(u int, p int32) int32 {
		name := x.Part(matrix.Grant{User: users[u], Permission: permissions[p]})
		if last < 0 || name != lastName {
			number, known := numbers[name]
			if !known {
				number = int32(len(numbers))
				numbers[name] = number
				s.Importance = append(s.Importance, x.importance(name))
			}
			last = number
			lastName = name
		}
		return last
	})
	return s
}

func (x Indices) importance(part string) float64 {
	if importance, listed := x.Importance[part]; listed {
		return importance
	}
	return 1
}

// withMeter runs work, and discards its result if the context ends.
func withMeter[T any](ctx context.Context, upa *matrix.UPA, work func(*similarity.Meter) (T, error)) (T, error) {
	var none T
	if upa == nil {
		return none, errors.New("metrics: the UPA is nil")
	}
	result, err := work(similarity.NewMeter(ctx, len(upa.Permissions())))
	if ctx.Err() != nil {
		return none, ctx.Err()
	}
	if err != nil {
		return none, fmt.Errorf("metrics: %w", err)
	}
	return result, nil
}

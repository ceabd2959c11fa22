package partition

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Score tells how well one attribute splits a matrix.
type Score struct {
	Attribute              string
	OfPermissions          bool
	Similarity, Minability float64 // conditioned on it
	Gain                   float64 // over a random split of the same sizes; the order of Rank
}

// A Rating is a Score with the two risks conditioned on the attribute.
type Rating struct {
	Score
	SimilarityRisk, MinabilityRisk float64
}

// Rank scores each attribute of users and of permissions in td, best first.
//
// Gain is by how much the mean of the two conditioned indices exceeds that of
// random splits into groups of the same sizes. An attribute that has nothing
// to do with access, such as an initial, gains about 0. One in which no two
// share a value, such as an employee number, is left out.
//
// The indices are exact where that takes a fraction of a second. Otherwise
// they are sampled, to within 0.01 with probability 0.99, so the time is linear
// in the grants and the attributes. The same input gives the same result.
//
// The error is [miner.ErrNeedsTopDown] if td has no attributes, or none for any
// user in upa. Attributes of permissions alone will do.
func Rank(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Score, error) {
	ratings, err := Criteria{}.Rank(ctx, upa, td)
	var scores []Score
	for _, r := range ratings {
		scores = append(scores, r.Score)
	}
	return scores, err
}

// Rank is like the function [Rank], but orders by c.By and gives the risks too.
// Ties go to the higher Gain.
func (c Criteria) Rank(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Rating, error) {
	return withRanker(ctx, c, upa, td, func(r *ranker) ([]Rating, error) {
		candidates, err := r.rank(r.all, true)
		var ratings []Rating
		for _, candidate := range candidates {
			ratings = append(ratings, candidate.Rating)
		}
		return ratings, err
	})
}

// A ranker rates the splits of an organisation.
type ranker struct {
	Criteria
	*organisation
	run *search.Run
}

// A candidate is one way to split a scope.
type candidate struct {
	Rating
	division   division
	importance []float64 // by part
	margin     float64   // the error bound of its indices
	chance     float64   // the standard deviation of Gain among random splits
}

// helps reports whether the gain is worth having, and is either too large or
// too far beyond those of random splits to be luck.
func (c candidate) helps() bool {
	const (
		least      = 0.02 // twice the error of a sampled index
		plain      = 0.25 // a gain that counts even in a matrix so small that random splits vary widely
		deviations = 3    // which a meaningless attribute exceeds about once in a hundred times
	)
	return c.Gain >= plain || c.Gain >= max(least, deviations*c.chance)
}

// rank rates each attribute within s, best first. Gain is left at 0 unless asked for.
func (r *ranker) rank(s scope, withGain bool) ([]candidate, error) {
	candidates, err := r.candidates(s)
	if err != nil {
		return nil, err
	}
	search.EachWith(len(candidates), func() func(int) {
		meter := r.newMeter()
		return func(i int) {
			c := &candidates[i]
			if r.run.Err() != nil {
				return
			}
			parts, _ := s.cut(r.run.Context(), c.division)
			r.measure(meter, s, similarity.Split{Parts: parts, Importance: c.importance}, c)
			if withGain && len(parts) > 1 && r.run.Err() == nil {
				r.compareWithChance(meter, s, c)
			}
			if len(s.path) == 0 {
				r.run.Report("ranking attributes", 0, 0)
			}
		}
	})
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(r.By.merit(b.Rating), r.By.merit(a.Rating)), cmp.Compare(b.Gain, a.Gain))
	})
	return candidates, r.run.Err()
}

func (r *ranker) newMeter() *similarity.Meter {
	return similarity.NewMeter(r.run.Context(), len(r.permissions))
}

func (r *ranker) candidates(s scope) ([]candidate, error) {
	var candidates []candidate
	held := r.newMeter().Permissions(s.rows)
	for _, a := range r.attributes {
		if err := r.run.Err(); err != nil {
			return nil, err
		}
		c := candidate{division: s.divide(a, held)}
		if c.division.identifies() || len(c.division.present) == 1 && len(s.path) > 0 {
			continue
		}
		c.Attribute = a.groups[0].Attribute
		c.OfPermissions = a.ofPermissions()
		for part := range c.division.present {
			importance, err := r.importance(s.pathTo(c.division, part))
			if err != nil {
				return nil, err
			}
			c.importance = append(c.importance, importance)
		}
		candidates = append(candidates, c)
	}
	return candidates, nil
}

// A precision says how carefully to measure within a scope.
type precision struct {
	exactSteps float64 // the most that exact indices may take
	margin     float64 // the error bound of those that are sampled instead
}

// precision allows the whole matrix a fraction of a second for each attribute. The
// scopes below it are many, and get a hundredth of that.
func (s scope) precision() precision {
	if len(s.path) == 0 {
		return precision{exactSteps: 2e8, margin: 0.01}
	}
	return precision{exactSteps: 2e6, margin: 0.02}
}

func (p precision) samples() int {
	const confidence = 0.99 // as Rank promises
	return int(similarity.Samples(p.margin, confidence))
}

// measure fills in the indices and risks of a split of s.
func (r *ranker) measure(meter *similarity.Meter, s scope, split similarity.Split, c *candidate) {
	value := func(index similarity.Index) similarity.Value { return meter.Exact(index, split) }
	if p := s.precision(); !meter.Affords(split, p.exactSteps) {
		c.margin = p.margin
		value = func(index similarity.Index) similarity.Value {
			return meter.Sample(index, split, p.samples(), r.run.Rand(search.SimilaritySample))
		}
	}
	alike, minability := value(similarity.Similarity), value(similarity.Minability)
	c.Similarity, c.SimilarityRisk = alike.Index, alike.Risk
	c.Minability, c.MinabilityRisk = minability.Index, minability.Risk
}

// compareWithChance deals the subjects of c out at random to groups of the same
// sizes, several times, and fills in Gain. The larger a scope, the less such
// splits differ, and the fewer it takes.
func (r *ranker) compareWithChance(meter *similarity.Meter, s scope, c *candidate) {
	const (
		fewest          = 4         // random splits, for a standard deviation that means something
		most            = 16        // more would barely improve it
		grantsInAll     = 2_000_000 // to cut for one attribute, which takes some tens of milliseconds
		samplesPerGrant = 20        // more would draw the same pairs of a tiny scope again and again
	)
	grants := s.rows.Grants()
	outcomes := make([]float64, min(max(grantsInAll/grants, fewest), most))
	samples := min(s.precision().samples()/len(outcomes), samplesPerGrant*grants)

	rng := r.run.Rand(search.ChanceSplits)
	shuffled := c.division
	shuffled.partOf = slices.Clone(shuffled.partOf)
	for i := 0; i < len(outcomes) && r.run.Err() == nil; i++ {
		rng.Shuffle(len(shuffled.partOf), func(a, b int) {
			shuffled.partOf[a], shuffled.partOf[b] = shuffled.partOf[b], shuffled.partOf[a]
		})
		var split similarity.Split
		split.Parts, _ = s.cut(r.run.Context(), shuffled)
		alike := meter.Sample(similarity.Similarity, split, samples, rng)
		minability := meter.Sample(similarity.Minability, split, samples, rng)
		outcomes[i] = (alike.Index + minability.Index) / 2
	}
	var expected float64
	expected, c.chance = stat.MeanStdDev(outcomes, nil)
	c.Gain = (c.Similarity+c.Minability)/2 - expected
}

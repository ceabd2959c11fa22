package metrics_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
)

func fourColleagues() *matrix.UPA {
	return matrix.FromMap(map[string][]string{
		"ann": {"mail", "ledger"},
		"bo":  {"mail", "ledger", "bank"},
		"cy":  {"mail", "crm"},
		"di":  {"mail", "crm"},
	})
}

func ExampleSimilarity() {
	similarity, err := metrics.Similarity(context.Background(), fourColleagues())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", similarity)
	// Output: 0.47
}

// When no two roles overlap, each grant fits in just one.
func ExampleMinability() {
	upa := matrix.FromMap(map[string][]string{"ann": {"bank", "ledger"}, "bo": {"bank", "ledger"}, "cy": {"crm"}})
	minability, err := metrics.Minability(context.Background(), upa)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(minability)
	// Output: 1
}

// Within departments users are more alike, but a mistake in Finance costs three times as much.
func ExampleIndices() {
	department := map[string]string{"ann": "Finance", "bo": "Finance", "cy": "Sales", "di": "Sales"}
	indices := metrics.Indices{
		Part:       func(g matrix.Grant) string { return department[g.User] },
		Importance: map[string]float64{"Finance": 3},
	}
	similarity, err := indices.Similarity(context.Background(), fourColleagues())
	if err != nil {
		log.Fatal(err)
	}
	risk, err := indices.SimilarityRisk(context.Background(), fourColleagues())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("similarity %.2f, risk %.2f\n", similarity, risk)
	// Output: similarity 0.83, risk 0.50
}

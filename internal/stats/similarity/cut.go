package similarity

import (
	"context"

	"example.com/rolemine/internal/search/poll"
)

// Cut partitions the grants of whole. partOf gives each grant, by its row in
// whole and its permission, the number of a part; parts whose number it never
// gives are empty. users lists, for each part, the row of whole from which
// each of its own rows comes.
func Cut(ctx context.Context, whole Part, partOf func(row int, permission int32) int32) (parts []Part, users [][]int32) {
	var (
		pieces  [][]int32 // part → what it gets of the present row
		touched []int32
		block   []int32
	)
	watch := poll.New(ctx)
	for u, row := range whole {
		if watch.Stop(len(row)) {
			break
		}
		touched = touched[:0]
		for _, p := range row {
			part := partOf(u, p)
			for int(part) >= len(parts) {
				parts = append(parts, nil)
				users = append(users, nil)
				pieces = append(pieces, nil)
			}
			if len(pieces[part]) == 0 {
				touched = append(touched, part)
			}
			pieces[part] = append(pieces[part], p)
		}
		for _, part := range touched {
			piece := row
			if len(touched) > 1 {
				if cap(block)-len(block) < len(row) {
					block = make([]int32, 0, min(2*cap(block), maxBlock)+len(row))
				}
				from := len(block)
				block = append(block, pieces[part]...)
				piece = block[from:len(block):len(block)]
			}
			parts[part] = append(parts[part], piece)
			users[part] = append(users[part], int32(u))
			pieces[part] = pieces[part][:0]
		}
	}
	return parts, users
}

// maxBlock bounds the allocations from which rows are cut. A larger one would save
// few allocations, and leave more of the last one unused.
const maxBlock = 1 << 16

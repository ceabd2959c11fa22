package minertest

import (
	"iter"
	"math"
	"reflect"

	"example.com/rolemine/miner"
)

func isNil(m miner.Miner) bool {
	v := reflect.ValueOf(m)
	return m == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func isZero(m miner.Miner) bool { return reflect.Indirect(reflect.ValueOf(m)).IsZero() }

// edited returns a copy of m that edit has changed. If m is not a struct or a
// pointer to one, or edit returns false, it returns m and false.
func edited(m miner.Miner, edit func(fields reflect.Value) bool) (miner.Miner, bool) {
	original := reflect.Indirect(reflect.ValueOf(m))
	if original.Kind() != reflect.Struct {
		return m, false
	}
	duplicate := reflect.New(original.Type())
	duplicate.Elem().Set(original)
	if !edit(duplicate.Elem()) {
		return m, false
	}
	if reflect.TypeOf(m).Kind() != reflect.Pointer {
		duplicate = duplicate.Elem()
	}
	return reflect.TypeAssert[miner.Miner](duplicate)
}

// field returns the value of a field of m, if it has one of that name and type.
func field[T any](m miner.Miner, name string) (value T, ok bool) {
	_, ok = edited(m, func(fields reflect.Value) bool {
		f, found := settable[T](fields, name)
		if found {
			value = *f
		}
		return found
	})
	return value, ok
}

// with returns a copy of m with one field changed, or m and false if it has no
// field of that name and type.
func with[T any](m miner.Miner, name string, value T) (miner.Miner, bool) {
	return edited(m, func(fields reflect.Value) bool {
		f, found := settable[T](fields, name)
		if found {
			*f = value
		}
		return found
	})
}

// settable finds a field that belongs to the struct itself: one behind an
// embedded pointer is shared with the caller's miner.
func settable[T any](fields reflect.Value, name string) (*T, bool) {
	for f := range ownFields(fields.Type(), nil) {
		promoted, ok := fields.Type().FieldByName(name)
		if ok && f.Name == name && reflect.DeepEqual(f.Index, promoted.Index) {
			return reflect.TypeAssert[*T](fields.FieldByIndex(f.Index).Addr())
		}
	}
	return nil, false
}

// ownFields yields the exported fields of a struct and of the structs in it,
// each with its whole path as Index.
func ownFields(t reflect.Type, path []int) iter.Seq[reflect.StructField] {
	return func(yield func(reflect.StructField) bool) {
		for f := range t.Fields() {
			f.Index = append(path[:len(path):len(path)], f.Index...)
			if f.Type.Kind() == reflect.Struct && (f.IsExported() || f.Anonymous) {
				for inner := range ownFields(f.Type, f.Index) {
					if !yield(inner) {
						return
					}
				}
			} else if f.IsExported() && !yield(f) {
				return
			}
		}
	}
}

// A spoiled miner has one invalid field.
type spoiled struct {
	miner miner.Miner
	field string
	value float64
}

// spoil returns the copies of m in which one number is negative or NaN.
func spoil(m miner.Miner) []spoiled {
	t := reflect.Indirect(reflect.ValueOf(m)).Type()
	if t.Kind() != reflect.Struct {
		return nil
	}
	const negative = -2 // -1 is metrics.Free
	var all []spoiled
	for f := range ownFields(t, nil) {
		for _, value := range []float64{negative, math.NaN()} {
			bad, ok := edited(m, func(fields reflect.Value) bool {
				switch number := fields.FieldByIndex(f.Index); {
				case number.CanFloat():
					number.SetFloat(value)
				case number.CanInt() && value == negative:
					number.SetInt(negative)
				default:
					return false
				}
				return true
			})
			if ok {
				all = append(all, spoiled{bad, f.Name, value})
			}
		}
	}
	return all
}

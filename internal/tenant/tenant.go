// Package tenant carries a caller's identity from the code that checks
// credentials to the code that keeps callers apart.
package tenant

import "context"

type key struct{}

// With returns a context for a call by the named tenant.
func With(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, key{}, name)
}

// From returns the caller's tenant. Callers without credentials share the empty name.
func From(ctx context.Context) string {
	name, _ := ctx.Value(key{}).(string)
	return name
}

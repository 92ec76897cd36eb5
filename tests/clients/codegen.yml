schema: ../../schema.graphql
documents: ["src/**/*.ts", "!src/generated/**"]
emitLegacyCommonJSImports: false
generates:
  src/generated/:
    preset: client
    config:
      scalars: { DateTime: string, JSON: unknown }
      enumsAsTypes: true
      useTypeImports: true

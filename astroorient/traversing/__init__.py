"""The classical traverse: its routes, misclosures, heights and side shots."""

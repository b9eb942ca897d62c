from roadwear.gis.formats import companions as companions

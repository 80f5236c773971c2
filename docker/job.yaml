# Which messages on `sent` are missing from `received`, or are there twice?
bootstrap-servers: kafka:19092
plus: kafka:sent
minus: kafka:received
format: json
id: id
capacity: 1000
output: kafka:reports
